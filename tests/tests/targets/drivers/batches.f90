! Reads one kernel's cases, and prints the flux, the fluctuations and the sided fluxes of each from
! batches. It fails if a symmetric flux changes when the states swap.
block
  character(*), parameter :: numbers = '(*(es26.17e3))'
  ! Whole vectors of either width, and some entries more.
  integer, parameter :: most = 512 + 15
  type(SCHEME) :: k
  real(wp), dimension(SCHEME_n_state) :: zl, zr
  real(wp), allocatable, dimension(:, :) :: ul, ur, l, r, n, swapped
  real(wp), allocatable :: out(:, :, :)
  integer :: cases, i

  allocate (ul(most, SCHEME_n_state), ur(most, SCHEME_n_state))
  allocate (n(most, SCHEME_n_dimension))
  allocate (l(most, SCHEME_n_node), r(most, SCHEME_n_node))
  allocate (out(most, SCHEME_n_rows, 5), swapped(most, SCHEME_n_rows))
  read (*, *) cases
  do i = 1, most
    if (i <= cases) then
      read (*, *) zl, zr, n(i, :)
      ul(i, :) = k%state(zl)
      ur(i, :) = k%state(zr)
    else
      ul(i, :) = ul(i - cases, :)
      ur(i, :) = ur(i - cases, :)
      n(i, :) = n(i - cases, :)
    end if
  end do
  call k%node_batch(ul, l)
  call k%node_batch(ur, r)
  call k%flux_batch(l, r, n, out(:, :, 1))
  call k%fluctuations_batch(l, r, n, out(:, :, 2), out(:, :, 3))
  call k%sided_fluxes_batch(l, r, n, out(:, :, 4), out(:, :, 5))
  do i = 1, cases
    print numbers, out(i, :, 1)
    print numbers, out(i, :, 2:3)
    print numbers, out(i, :, 4:5)
  end do
  call k%flux_batch(r, l, n, swapped)
  if (SCHEME_symmetric .and. any(abs(swapped - out(:, :, 1)) > 0)) error stop 'not symmetric'
end block
