/* Linked into every program of a --sanitize build. A setuid program cannot take options from its environment. */
#define _GNU_SOURCE
#include <unistd.h>

#ifdef CHECK_LEAKS
#define LEAKS "detect_leaks=1:leak_check_at_exit=0"
#else
#define LEAKS "detect_leaks=0"
#endif

/*
 * Fault signals are left to faults.c, and malloc may fail, so that both go as in any other build.
 * No program of shadow's exits with 99. The quarantine is small, since a container's memory is.
 * The two runtimes share these options, and the one that starts last sets them all.
 */
#define SHARED LEAKS ":handle_segv=0:handle_sigbus=0:handle_sigfpe=0:use_sigaltstack=0" \
	":allocator_may_return_null=1:exitcode=99:color=never"

const char *__asan_default_options(void)
{
	return SHARED ":quarantine_size_mb=16:detect_stack_use_after_return=1:print_legend=0";
}

const char *__ubsan_default_options(void)
{
	return SHARED ":print_stacktrace=1";
}

#ifdef CHECK_LEAKS
int __lsan_do_recoverable_leak_check(void);

/* The check has to trace the process and read /proc. The runtime's own would die where it cannot. */
__attribute__((destructor)) static void check_leaks(void)
{
	uid_t user, effective_user, saved_user;
	gid_t group, effective_group, saved_group;

	getresuid(&user, &effective_user, &saved_user);
	getresgid(&group, &effective_group, &saved_group);
	if (access("/proc/self/task", F_OK) == -1)
		return;
	if (effective_user == 0 ||
	    (user == effective_user && user == saved_user && group == effective_group && group == saved_group))
		__lsan_do_recoverable_leak_check();
}
#endif
