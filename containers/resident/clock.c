/* Makes sure that a write after restore gets another ctime than restore's own. */
#include "resident.h"

#include <time.h>

#define MOST_DEVICES 32

static int is_same(struct timespec one, struct timespec other)
{
	return one.tv_sec == other.tv_sec && one.tv_nsec == other.tv_nsec;
}

static struct timespec coarse_time(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME_COARSE, &now);
	return now;
}

/*
 * From Linux 6.13, most file systems give a file a new ctime at its first change after each stat. This tries it:
 * two changes that alter nothing must give two ctimes within one tick.
 */
static int shows_fine_times(const char *path, const struct stat *status)
{
	struct timespec times[] = { status->st_atim, status->st_mtim }, began = coarse_time();
	struct stat seen[2];

	for (int at = 0; at < 2; at++)
		if (utimensat(AT_FDCWD, path, times, AT_SYMLINK_NOFOLLOW) != 0 || lstat(path, &seen[at]) != 0)
			return 0;
	/* The kernel moves its tick's time a moment before this clock shows it. */
	usleep(100);
	return is_same(began, coarse_time()) && !is_same(seen[0].st_ctim, seen[1].st_ctim);
}

static int has_fine_times(const char *path)
{
	/* One trial could pass by chance, when another file system's fine time moves the common floor. */
	static struct { dev_t device; int passes; } known[MOST_DEVICES];
	static const int PASSES_NEEDED = 3;
	struct stat status;

	if (lstat(path, &status) != 0)
		return 0;
	for (int at = 0; at < MOST_DEVICES; at++) {
		if (known[at].device != 0 && known[at].device != status.st_dev)
			continue;
		known[at].device = status.st_dev;
		if (known[at].passes < PASSES_NEEDED)
			known[at].passes = shows_fine_times(path, &status) ? known[at].passes + 1 : 0;
		return known[at].passes == PASSES_NEEDED;
	}
	return 0;
}

/* tick [PATH...]: waits until the clock of file times has moved, unless these restored paths do not need it. */
int await_tick(int count, struct text *args)
{
	int must_wait = count == 0;

	for (int at = 0; at < count && !must_wait; at++)
		must_wait = !has_fine_times(args[at].bytes);
	for (struct timespec first = coarse_time(); must_wait && is_same(first, coarse_time());)
		usleep(200);
	return 0;
}
