/* Gives the names in a folder. Reading them costs more than all the rest of a scan, so they are remembered. */
#include "resident.h"

#include <dirent.h>
#include <sys/vfs.h>
#include <time.h>

#define BUCKETS 2048
/* A folder that changed more recently could change again within one tick of its file system's clock. */
#define SETTLED_SECONDS 2

static _Thread_local struct folder {
	struct folder *next;
	/* Its status when the names were read, if they may be used again. */
	struct stat status;
	struct text names;
	char path[];
} *folders[BUCKETS];

/* These move a folder's ctime whenever a name comes or goes: overlay, ext4, XFS, btrfs and tmpfs. */
static int keeps_ctime(int fd)
{
	static const unsigned TYPES[] = { 0x794c7630, 0xef53, 0x58465342, 0x9123683e, 0x01021994 };
	struct statfs system;

	if (fstatfs(fd, &system) != 0)
		return 0;
	for (size_t at = 0; at < sizeof TYPES / sizeof *TYPES; at++)
		if ((unsigned)system.f_type == TYPES[at])
			return 1;
	return 0;
}

static int is_unchanged(const struct stat *old, const struct stat *new)
{
	return old->st_dev == new->st_dev && old->st_ino == new->st_ino &&
	       old->st_ctim.tv_sec == new->st_ctim.tv_sec && old->st_ctim.tv_nsec == new->st_ctim.tv_nsec;
}

static int append_entries(int fd, struct text *names)
{
	int copy = openat(fd, ".", O_RDONLY | O_DIRECTORY);
	DIR *folder = copy < 0 ? NULL : fdopendir(copy);

	if (folder == NULL)
		return -1;
	for (struct dirent *entry; errno = 0, (entry = readdir(folder)) != NULL;)
		if (!is_dots(entry->d_name))
			append(names, entry->d_name, strlen(entry->d_name) + 1);
	int error = errno;
	closedir(folder);
	return (errno = error) == 0 ? 0 : -1;
}

static struct folder **place_of(const struct text *path)
{
	struct folder **place = &folders[hash_of(path->bytes, path->length) % BUCKETS];

	while (*place != NULL && strcmp((*place)->path, path->bytes) != 0)
		place = &(*place)->next;
	return place;
}

int recall_names(struct text *names, const struct text *path, const struct stat *status)
{
	const struct folder *known = *place_of(path);

	if (known == NULL || !is_unchanged(&known->status, status))
		return 0;
	append(names, known->names.bytes, known->names.length);
	return 1;
}

int read_names(struct text *names, int fd, const struct text *path, const struct stat *status)
{
	struct folder **place = place_of(path);
	size_t start = names->length;

	if (append_entries(fd, names) != 0)
		return -1;
	if (status->st_ctime + SETTLED_SECONDS >= time(NULL) || !keeps_ctime(fd))
		return 0;

	if (*place == NULL) {
		if ((*place = calloc(1, sizeof **place + path->length + 1)) == NULL)
			abort();
		memcpy((*place)->path, path->bytes, path->length);
	}
	(*place)->status = *status;
	cut(&(*place)->names, 0);
	append(&(*place)->names, names->bytes + start, names->length - start);
	return 0;
}
