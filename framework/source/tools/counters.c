/*
 * Linked into every program of a build. Before main, it maps the program's counters onto a
 * file that all runs of the program share. A count is then kept the moment it is made, even when the
 * program goes on to chroot, drop its privileges, exec or crash. Nothing is written at exit.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOLDER "/var/lib/shadow-test/counters"

/* From counters.ld. */
extern char counters_start[], counters_end[];

void __real___gcov_dump(void);

/* gcov's own hooks would write .gcda files, or zero the counters that other processes share. */
void __wrap___gcov_exit(void) {}
void __wrap___gcov_dump(void) {}
void __wrap___gcov_reset(void) {}
pid_t __gcov_fork(void) { return fork(); }

static void share_counters(void)
{
	char program[PATH_MAX] = "", path[sizeof(FOLDER) + PATH_MAX];
	off_t size = counters_end - counters_start;
	struct stat file;
	int fd;

	/* argv[0] will not do: sg and vigr are links, and a caller can set it to anything. */
	if (readlink("/proc/self/exe", program, sizeof(program) - 1) < 1)
		return;
	snprintf(path, sizeof(path), "%s%s", FOLDER, strrchr(program, '/'));
	fd = open(path, O_RDWR);
	if (fd == -1)
		return;
	if (fstat(fd, &file) == 0 && file.st_size == size)
		mmap(counters_start, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0);
	/* After a test, the harness reads the counters of those programs alone that have run. */
	counters_start[0] = '1';
	close(fd);
}

/* gcov's constructors have a priority, so they have run by now. */
__attribute__((constructor)) static void start(void)
{
	int saved_errno = errno;

	share_counters();
	/* This is how gcov.sh turns the counters of a whole run into .gcda files. */
	if (getenv("SHADOW_TEST_WRITE_GCDA")) {
		__real___gcov_dump();
		_exit(0);
	}
	errno = saved_errno;
}
