/* Puts files back. The caller lists them again afterwards, and so confirms the result. */
#include "resident.h"

#include <dirent.h>
#include <limits.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/xattr.h>
#include <time.h>

static int is_dots(const char *name)
{
	return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

static int remove_at(int parent, const char *name)
{
	int result = 0;

	if (unlinkat(parent, name, 0) == 0 || errno == ENOENT || errno == ENOTDIR)
		return 0;
	if (errno != EISDIR)
		return fail(name);
	int fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
	DIR *folder = fd < 0 ? NULL : fdopendir(fd);
	if (folder == NULL)
		return fail(name);
	for (struct dirent *entry; result == 0 && (entry = readdir(folder)) != NULL;)
		if (!is_dots(entry->d_name))
			result = remove_at(fd, entry->d_name);
	closedir(folder);
	return result != 0 || unlinkat(parent, name, AT_REMOVEDIR) == 0 ? result : fail(name);
}

/* remove PATH...: as rm -rf. */
int remove_trees(int count, struct text *args)
{
	for (int at = 0; at < count; at++)
		if (remove_at(AT_FDCWD, args[at].bytes) != 0)
			return -1;
	return 0;
}

static int copy_content(const char *from, const char *to, int flags)
{
	static char block[65536];
	ssize_t got = -1;
	int source = open(from, O_RDONLY);
	int target = source < 0 ? -1 : open(to, O_WRONLY | flags, 0600);

	while (target >= 0 && (got = read(source, block, sizeof block)) > 0 && write_all(target, block, got) == 0)
		;
	int result = got == 0 ? 0 : fail(source < 0 ? from : to);
	close(source);
	close(target);
	return result;
}

/* As with cp -a, a file system that refuses an attribute is no failure. */
static void copy_attributes(const char *from, const char *to)
{
	static char names[XATTR_LIST_MAX], value[XATTR_SIZE_MAX];
	ssize_t length = llistxattr(from, names, sizeof names);

	for (char *name = names; name < names + (length > 0 ? length : 0); name += strlen(name) + 1) {
		ssize_t size = lgetxattr(from, name, value, sizeof value);

		if (size >= 0)
			lsetxattr(to, name, value, size, 0);
	}
}

/* The files with several names that this call has copied: pairs of an inode number and a path. */
static struct text linked;

static const char *earlier_copy(const struct stat *status, const char *to)
{
	for (size_t at = 0; at < linked.length; at += sizeof(ino_t) + strlen(linked.bytes + at + sizeof(ino_t)) + 1)
		if (memcmp(linked.bytes + at, &status->st_ino, sizeof(ino_t)) == 0)
			return linked.bytes + at + sizeof(ino_t);
	append(&linked, &status->st_ino, sizeof(ino_t));
	append(&linked, to, strlen(to) + 1);
	return NULL;
}

static int copy(struct text *from, struct text *to);

static int copy_folder(struct text *from, struct text *to)
{
	size_t from_length = from->length, to_length = to->length;
	int result = 0;

	if (mkdir(to->bytes, 0700) != 0)
		return fail(to->bytes);
	DIR *folder = opendir(from->bytes);
	if (folder == NULL)
		return fail(from->bytes);
	for (struct dirent *entry; result == 0 && (entry = readdir(folder)) != NULL;) {
		if (is_dots(entry->d_name))
			continue;
		append_format(from, "/%s", entry->d_name);
		append_format(to, "/%s", entry->d_name);
		result = copy(from, to);
		cut(from, from_length);
		cut(to, to_length);
	}
	closedir(folder);
	return result;
}

static int create_copy(struct text *from, struct text *to, const struct stat *status)
{
	static char target[PATH_MAX + 1];

	if (S_ISDIR(status->st_mode))
		return copy_folder(from, to);
	if (S_ISREG(status->st_mode))
		return copy_content(from->bytes, to->bytes, O_CREAT | O_EXCL);
	if (!S_ISLNK(status->st_mode))
		return mknod(to->bytes, status->st_mode, status->st_rdev) == 0 ? 0 : fail(to->bytes);
	ssize_t length = readlink(from->bytes, target, PATH_MAX);
	if (length < 0)
		return fail(from->bytes);
	target[length] = '\0';
	return symlink(target, to->bytes) == 0 ? 0 : fail(to->bytes);
}

static int copy(struct text *from, struct text *to)
{
	struct stat status;

	if (lstat(from->bytes, &status) != 0)
		return fail(from->bytes);
	const char *twin = !S_ISDIR(status.st_mode) && status.st_nlink > 1 ? earlier_copy(&status, to->bytes) : NULL;
	if (twin != NULL)
		return link(twin, to->bytes) == 0 ? 0 : fail(to->bytes);
	if (create_copy(from, to, &status) != 0)
		return -1;

	/* The owner goes first, since a new owner clears the setuid bit and the capabilities. */
	if (lchown(to->bytes, status.st_uid, status.st_gid) != 0)
		return fail(to->bytes);
	copy_attributes(from->bytes, to->bytes);
	if (!S_ISLNK(status.st_mode) && chmod(to->bytes, status.st_mode & 07777) != 0)
		return fail(to->bytes);
	struct timespec times[] = { status.st_atim, status.st_mtim };
	return utimensat(AT_FDCWD, to->bytes, times, AT_SYMLINK_NOFOLLOW) == 0 ? 0 : fail(to->bytes);
}

/* copy FROM TO...: as cp -a for each pair, where TO does not exist. */
int copy_tree(int count, struct text *args)
{
	cut(&linked, 0);
	for (int at = 0; at + 1 < count; at += 2)
		if (copy(&args[at], &args[at + 1]) != 0)
			return -1;
	return 0;
}

/* overwrite FROM TO: for a file that is mounted, and cannot be replaced. */
int overwrite_file(int, struct text *args)
{
	return copy_content(args[0].bytes, args[1].bytes, O_TRUNC);
}

/* access PATH UID:GID MODE */
int set_access(int, struct text *args)
{
	char *rest;
	uid_t user = strtoul(args[1].bytes, &rest, 10);

	if (chown(args->bytes, user, strtoul(rest + 1, NULL, 10)) != 0)
		return fail(args->bytes);
	return chmod(args->bytes, strtoul(args[2].bytes, NULL, 8)) == 0 ? 0 : fail(args->bytes);
}

/* time PATH SECONDS.NANOSECONDS: sets the time of modification. */
int set_time(int, struct text *args)
{
	char *rest;
	struct timespec times[2] = { { .tv_nsec = UTIME_OMIT }, { .tv_sec = strtoll(args[1].bytes, &rest, 10) } };

	times[1].tv_nsec = strtol(rest + 1, NULL, 10);
	return utimensat(AT_FDCWD, args->bytes, times, 0) == 0 ? 0 : fail(args->bytes);
}

/* tick: waits until the clock of file times has moved, so that the next write gets another ctime than ours. */
int await_tick(int, struct text *)
{
	struct timespec first, now;

	clock_gettime(CLOCK_REALTIME_COARSE, &first);
	do {
		usleep(200);
		clock_gettime(CLOCK_REALTIME_COARSE, &now);
	} while (now.tv_sec == first.tv_sec && now.tv_nsec == first.tv_nsec);
	return 0;
}

/* syslog MESSAGE: sends it as it is, with its priority and tag. */
int send_to_syslog(int, struct text *args)
{
	struct sockaddr_un address = { AF_UNIX, "/dev/log" };
	int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
	ssize_t sent = sendto(fd, args->bytes, args->length, 0, (struct sockaddr *)&address, sizeof address);
	int result = sent < 0 ? fail(address.sun_path) : 0;

	close(fd);
	return result;
}
