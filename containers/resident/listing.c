/* Lists files, one record for each path, with the fields that framework/restore/listing.ts reads. */
#include "resident.h"

#include <fnmatch.h>

/* Each thread has a walk of its own. */
_Thread_local struct text gathered;
static _Thread_local struct text path;
/* The names in each folder that the walk is in, one folder after the other. */
static _Thread_local struct text names;

/* Writes a number and what follows it in front of `end`, and gives its start. */
static inline char *put_number(char *end, unsigned long long number, unsigned base, int least_digits, char after)
{
	*--end = after;
	for (; number > 0 || least_digits > 0; number /= base, least_digits--)
		*--end = '0' + number % base;
	return end;
}

static char *put_time(char *end, struct timespec time)
{
	end = put_number(put_number(end, time.tv_nsec, 10, 9, '|'), llabs(time.tv_sec), 10, 1, '.');
	if (time.tv_sec < 0)
		*--end = '-';
	return end;
}

/* printf would take longer than the system calls do. The fields are written from the last to the first. */
static void record(const struct stat *status)
{
	char fields[256], *first = fields + sizeof fields;

	first = put_number(first, status->st_ino, 10, 1, '|');
	first = put_time(put_time(first, status->st_ctim), status->st_mtim);
	first = put_number(first, status->st_nlink, 10, 1, '|');
	first = put_number(first, status->st_size, 10, 1, '|');
	first = put_number(put_number(first, status->st_gid, 10, 1, '|'), status->st_uid, 10, 1, ':');
	first = put_number(first, status->st_mode & 07777, 8, 1, '|');
	*--first = '|';
	*--first = "?pc?d?b?-?l?s???"[status->st_mode >> 12 & 15];
	append(&gathered, first, fields + sizeof fields - first);
	append(&gathered, path.bytes, path.length + 1);
}

/* Whether a rule of this kind names the folder in `path`. */
static int is_named(char kind, int count, const struct text *rules)
{
	for (; count > 0; count--, rules++) {
		const char *name = rules->bytes + 1;

		if (rules->bytes[0] != kind || strncmp(name, path.bytes, strcspn(name, "*?[\\")) != 0)
			continue;
		if ((kind == '~' ? fnmatch(name, path.bytes, 0) : strcmp(name, path.bytes)) == 0)
			return 1;
	}
	return 0;
}

/* A path that is gone is simply not listed. Any other trouble must not pass for that. */
static int unless_gone(void)
{
	return errno == ENOENT || errno == ENOTDIR || errno == ELOOP || errno == EACCES ? 0 : fail(path.bytes);
}

static int visit(int parent, const char *name, int count, const struct text *rules)
{
	struct stat status;
	size_t length = path.length;
	int result = 0;

	if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
		return unless_gone();
	if (S_ISDIR(status.st_mode) && is_named('!', count, rules))
		return 0;
	record(&status);
	if (!S_ISDIR(status.st_mode) || rules == NULL || is_named('~', count, rules))
		return 0;

	size_t first = names.length;
	int is_known = recall_names(&names, &path, &status);
	if (is_known && names.length == first)
		return 0;
	int fd = openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW);
	if (fd < 0 || (!is_known && read_names(&names, fd, &path, &status) != 0)) {
		result = unless_gone();
		cut(&names, first);
	}
	/* A deeper folder adds its names, which may move ours. */
	for (size_t at = first; result == 0 && at < names.length; at += strlen(names.bytes + at) + 1) {
		if (path.bytes[length - 1] != '/')
			append(&path, "/", 1);
		append(&path, names.bytes + at, strlen(names.bytes + at));
		result = visit(fd, path.bytes + path.length - strlen(names.bytes + at), count, rules);
		cut(&path, length);
	}
	cut(&names, first);
	close(fd);
	return result;
}

static int visit_roots(int count, const struct text *args, const struct text *rules)
{
	for (int at = 0; at < count; at++) {
		if (args[at].bytes[0] != '/')
			continue;
		cut(&path, 0);
		append(&path, args[at].bytes, args[at].length);
		if (visit(AT_FDCWD, args[at].bytes, rules ? count : 0, rules) != 0) {
			cut(&gathered, 0);
			return -1;
		}
	}
	return 0;
}

/* trees ROOT... !IGNORED... ~SHALLOW...: gathers whole trees. A shallow folder's pattern is as for find -path. */
int list_trees(int count, struct text *args)
{
	return visit_roots(count, args, args);
}

/* paths PATH...: gathers these paths alone. */
int list_paths(int count, struct text *args)
{
	return visit_roots(count, args, NULL);
}
