/* Crashes in the way that FAULT names. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static int descend(int depth) { return depth < 0 ? 0 : descend(depth + 1) + 1; }

static void write_nowhere(void)
{
	*(volatile int *)8 = 1;
}

static void planted(void)
{
	const char *fault = getenv("FAULT") ?: "";
	sigset_t all;

	if (!strcmp(fault, "abort"))
		abort();
	if (!strcmp(fault, "bus"))
		raise(SIGBUS);
	if (!strcmp(fault, "recursion"))
		descend(0);
	if (!strcmp(fault, "null call"))
		((void (*volatile)(void))0)();
	if (!strcmp(fault, "child") && fork() == 0)
		write_nowhere();
	if (!strcmp(fault, "child"))
		wait(NULL);
	if (!strcmp(fault, "wait") && write(1, "waiting\n", 8))
		pause();
	if (!strcmp(fault, "reset")) {
		for (int fd = 0; fd < 1024; fd++)
			close(fd);
		if (signal(SIGSEGV, SIG_DFL) != SIG_DFL)
			_exit(1);
		sigfillset(&all);
		sigprocmask(SIG_BLOCK, &all, NULL);
	}
	if (!strcmp(fault, "segv") || !strcmp(fault, "reset"))
		write_nowhere();
}
