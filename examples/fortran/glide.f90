! The energy that a buoyancy glider needs for 100 km, in dives that each fall a little short.
program glide
  implicit none
  double precision :: speed, depth, Cd, chance, reached, energy = 0, distance = 0
  integer :: seed, words, file, i, dives = 0
  character(20) :: argument
  namelist /glider/ speed, depth, Cd

  open (newunit=file, file='glide.nml', status='old')
  read (file, glider)
  call get_command_argument(1, argument)
  read (argument, *) seed
  call random_seed(size=words)
  call random_seed(put=[(ieor(seed, i), i=1, words)])

  do while (distance < 1d5)
    call random_number(chance)
    reached = depth * (0.8d0 + 0.2d0 * chance)
    ! At a slope of 1 in 3, buoyancy balances the drag on 0.07 m2; the pump is 40% efficient.
    energy = energy + 500 + Cd * 0.07d0 * speed**2 * sqrt(10d0) * 1025 * reached / 0.4d0
    distance = distance + 6 * reached
    dives = dives + 1
  end do
  print '(a, d22.15)', ' energy = ', energy
  print *, 'Made', dives, 'dives.'
end program
