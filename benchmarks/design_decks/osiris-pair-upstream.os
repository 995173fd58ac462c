! The upstream of a pair shock at γ = 20, in a periodic box.
node_conf
{
  node_number(1:2) = 1, 1,
  if_periodic(1:2) = .true., .true.,
}

grid { nx_p(1:2) = 512, 128, }

time_step
{
  dt = 0.25,
  ndump = 0,
}

space
{
  xmin(1:2) = 0.0, 0.0,
  xmax(1:2) = 256.0, 64.0,
}

time { tmax = 5000.0, }

emf_bound {}

particles
{
  num_species = 2,
  interpolation = "quadratic",
}

species
{
  name = "electrons",
  num_par_max = 4000000,
  rqm = -1.0,
  num_par_x(1:2) = 2, 2,
}
udist
{
  ufl(1:3) = 19.97, 0.0, 0.0,
  uth(1:3) = 3*1.d-5,
  use_classical_uadd = .true.,
}
profile { density = 1.0, }
spe_bound {}

species
{
  name = "positrons",
  num_par_max = 4000000,
  rqm = 1.0,
  num_par_x(1:2) = 2, 2,
}
udist
{
  ufl(1:3) = 19.97, 0.0, 0.0,
  uth(1:3) = 3*1.d-5,
  use_classical_uadd = .true.,
}
profile { density = 1.0, }
spe_bound {}

smooth { type(1:2) = "5pass", "5pass", }
