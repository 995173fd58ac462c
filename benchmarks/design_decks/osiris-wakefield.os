! A laser wakefield stage, seen from a frame at γ = 14. The laser has 30 cells in a wavelength.
node_conf
{
  node_number(1:2) = 1, 1,
  if_periodic(1:2) = .false., .true.,
}

grid { nx_p(1:2) = 2048, 128, }

time_step
{
  dt = 0.16,
  ndump = 0,
}

space
{
  xmin(1:2) = 0.0, 0.0,
  xmax(1:2) = 512.0, 64.0,
  if_move(1:2) = .true., .false.,
}

time { tmax = 1500.0, }

emf_bound { type(1:2,1) = "open", "open", }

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
  ufl(1:3) = -13.96, 0.0, 0.0,
  uth(1:3) = 3*1.d-5,
  use_classical_uadd = .true.,
}
profile { density = 1.0, }
spe_bound { type(1:2,1) = "open", "open", }

species
{
  name = "protons",
  num_par_max = 4000000,
  rqm = 1836.0,
  num_par_x(1:2) = 2, 2,
}
udist
{
  ufl(1:3) = -13.96, 0.0, 0.0,
  uth(1:3) = 3*1.d-5,
  use_classical_uadd = .true.,
}
profile { density = 1.0, }
spe_bound { type(1:2,1) = "open", "open", }

zpulse
{
  a0 = 1.0,
  omega0 = 0.838,
  lon_type = "polynomial",
  lon_rise = 60.0,
  lon_fall = 60.0,
  lon_start = 500.0,
  per_type = "plane",
}
