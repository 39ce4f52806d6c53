/* The pattern for the wrapper of each function in failable.txt. wrappers.sh puts in the names. */
extern const long *shadow_test_failure(const char *name, long first, long second, long third, long fourth);
extern long __real_FUNCTION_NAME(long, long, long, long, long, long);

long __wrap_FUNCTION_NAME(long a, long b, long c, long d, long e, long f)
{
	const long *result = shadow_test_failure("FUNCTION_NAME", a, b, c, d);

	/* The compiler makes this call a jump, so that no backtrace shows the wrapper. */
	return result ? *result : __real_FUNCTION_NAME(a, b, c, d, e, f);
}
