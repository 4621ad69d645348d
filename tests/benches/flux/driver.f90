
! A generated flux as a batch. It takes the whole columns, which are a little longer than `count`.
subroutine batch(count, in, out) bind(c)
  use, intrinsic :: iso_c_binding, only: c_double, c_size_t
  use SYSTEM_fluxes
  integer(c_size_t), value :: count
  real(c_double), intent(in) :: in(STRIDE, 2 * NODE + DIMENSION)
  real(c_double), intent(out) :: out(STRIDE, (1 + SIDED) * ROWS)
  ! So that the compiler cannot know the parameters.
  type(SCHEME), volatile :: hidden
  type(SCHEME) :: own

  own = hidden
#if SIDED
  call own%sided_fluxes_batch(in(:, :NODE), in(:, NODE + 1:2 * NODE), in(:, 2 * NODE + 1:), &
      out(:, :ROWS), out(:, ROWS + 1:))
#else
  call own%flux_batch(in(:, :NODE), in(:, NODE + 1:2 * NODE), in(:, 2 * NODE + 1:), out)
#endif
end subroutine batch
