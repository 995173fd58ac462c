! OSIRIS: electrons and positrons stream through a periodic box at u = 20.

node_conf { node_number(1:2) = 1, 1, if_periodic(1:2) = .true., .true., }
grid { nx_p(1:2) = 256, 128, }
time_step { dt = 0.08, ndump = 0, }
space { xmin(1:2) = 0.0, 0.0, xmax(1:2) = 32.0, 16.0, }
time { tmax = 400.0, }
emf_bound {}

particles { num_species = 2, interpolation = "quadratic", }

species { name = "electrons", num_par_max = 262144, rqm = -1.0, num_par_x(1:2) = 2, 2, }
udist { ufl(1:3) = 20.0, 0.0, 0.0, uth(1:3) = 3*1.d-6, use_classical_uadd = .true., }
profile { density = 0.5, }
spe_bound {}

species { name = "positrons", num_par_max = 262144, rqm = 1.0, num_par_x(1:2) = 2, 2, }
udist { ufl(1:3) = 20.0, 0.0, 0.0, uth(1:3) = 3*1.d-6, use_classical_uadd = .true., }
profile { density = 0.5, }
spe_bound {}

current {}
smooth { type(1:2) = "binomial", "binomial", order(1:2) = 1, 1, }
