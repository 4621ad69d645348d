//! The names that C, C++ and their headers have taken.

use crate::printing;

/// The keywords of C and C++, the macros of their usual headers, and the names that this file uses.
const RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch \
    char char16_t char32_t char8_t class co_await co_return co_yield compl concept const const_cast \
    consteval constexpr constinit continue decltype default delete do double dynamic_cast else enum \
    explicit export extern false float for friend goto if inline int long mutable namespace new \
    noexcept not not_eq nullptr operator or or_eq private protected public register \
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast \
    struct switch template this thread_local throw true try typedef typeid typename typeof \
    typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq \
    EXIT_FAILURE EXIT_SUCCESS HUGE MB_CUR_MAX RAND_MAX BIG_ENDIAN BYTE_ORDER LITTLE_ENDIAN \
    PDP_ENDIAN FD_SETSIZE NFDBITS WCONTINUED WEXITED WNOHANG WNOWAIT WSTOPPED WUNTRACED \
    complex errno far i386 imaginary linux math_errhandling near noreturn small stderr stdin stdout \
    unix B0 BUFSIZ DOMAIN EDOM EOF ERANGE I INFINITY MAXFLOAT NAN NDEBUG NULL OVERFLOW UNDERFLOW \
    admissible exp expf fabs fabsf fmax fmaxf fmin fminf log logf pow powf scheme sqrt sqrtf";

/// How the families of macros in `<math.h>`, `<float.h>` and this file begin.
const MACRO_PREFIXES: &str =
    "DBL_ DEC_ DEC32_ DEC64_ DEC128_ DECIMAL_ FLT FLUXGEN_ FP_ HUGE_ LDBL_ MATH_ SNAN";
/// The constants that POSIX adds to `<math.h>`, after `M_`.
const MATH_CONSTANTS: &str =
    "E LOG2E LOG10E LN2 LN10 PI PI_2 PI_4 1_PI 2_PI 2_SQRTPI SQRT2 SQRT1_2";

/// Whether `name` is taken in every header, whatever its spec.
pub(super) fn is_taken(name: &str) -> bool {
    // With a suffix such as `l` or `f128`, it is the same constant in another type.
    let constant = name
        .strip_prefix("M_")
        .and_then(|name| name.split(['f', 'l']).next());
    printing::is_among(RESERVED, name)
        || MACRO_PREFIXES
            .split(' ')
            .any(|prefix| name.starts_with(prefix))
        || constant.is_some_and(|constant| printing::is_among(MATH_CONSTANTS, constant))
}
