! An electron-ion flow at γ = 10 that runs into a wall.
node_conf
{
  node_number(1:2) = 1, 1,
  if_periodic(1:2) = .false., .true.,
}

grid { nx_p(1:2) = 8192, 128, }

time_step
{
  dt = 0.17,
  ndump = 0,
}

space
{
  xmin(1:2) = 0.0, 0.0,
  xmax(1:2) = 2048.0, 32.0,
}

time { tmax = 2000.0, }

emf_bound { type(1:2,1) = "conducting", "open", }

particles
{
  num_species = 2,
  interpolation = "linear",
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
  ufl(1:3) = -9.95, 0.0, 0.0,
  uth(1:3) = 3*1.d-5,
  use_classical_uadd = .true.,
}
profile { density = 1.0, }
spe_bound { type(1:2,1) = "specular", "open", }

species
{
  name = "ions",
  num_par_max = 4000000,
  rqm = 64.0,
  num_par_x(1:2) = 2, 2,
}
udist
{
  ufl(1:3) = -9.95, 0.0, 0.0,
  uth(1:3) = 3*1.d-5,
  use_classical_uadd = .true.,
}
profile { density = 1.0, }
spe_bound { type(1:2,1) = "specular", "open", }
