/* Tells an overlay's own files from those of its image. framework/restore/sealed.ts says what that is good for. */
#include "resident.h"

#include <time.h>

/* Whether / is the top of one of the kernel's overlays, and no folder inside one. */
static int root_is_overlay(void)
{
	FILE *mounts = fopen("/proc/self/mountinfo", "re");
	char *line = NULL, top[3], place[3];
	size_t room = 0;
	int is_overlay = 0;

	if (mounts == NULL)
		return 0;
	while (getline(&line, &room, mounts) > 0)
		if (sscanf(line, "%*s %*s %*s %2s", top) == 1 && sscanf(line, "%*s %*s %*s %*s %2s", place) == 1 &&
		    strcmp(place, "/") == 0)
			is_overlay = strcmp(top, "/") == 0 && strstr(line, " - overlay ") != NULL;
	free(line);
	fclose(mounts);
	return is_overlay;
}

/* overlay-birth: prints when the overlay at / got its upper layer, or nothing. */
int print_overlay_birth(int, struct text *)
{
	struct statx status;
	struct timespec now;

	if (!root_is_overlay() || statx(AT_FDCWD, "/", 0, STATX_BTIME, &status) != 0 || !(status.stx_mask & STATX_BTIME))
		return 0;
	/* After the clock has been set back, a folder of the upper layer may look older than the layer. */
	clock_gettime(CLOCK_REALTIME, &now);
	if (now.tv_sec + now.tv_nsec / 1e9 > status.stx_btime.tv_sec + status.stx_btime.tv_nsec / 1e9)
		append_format(&answer, "%lld.%09u", (long long)status.stx_btime.tv_sec, status.stx_btime.tv_nsec);
	return 0;
}
