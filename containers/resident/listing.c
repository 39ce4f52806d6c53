/* Lists files, one record for each path, with the fields that framework/restore/listing.ts reads. */
#include "resident.h"

#include <fnmatch.h>

#define BUCKETS 4096
#define LISTINGS 2

/* The records that have been gathered and not handed over. Each ends with a NUL. */
static struct text gathered;
static struct text path;
/* The names in each folder that the walk is in, one folder after the other. */
static struct text names;

static void append_number(unsigned long long number, unsigned base, int least_digits, char after)
{
	char digits[32], *first = digits + sizeof digits;

	*--first = after;
	for (; number > 0 || least_digits > 0; number /= base, least_digits--)
		*--first = '0' + number % base;
	append(&gathered, first, digits + sizeof digits - first);
}

static void append_time(struct timespec time)
{
	if (time.tv_sec < 0)
		append(&gathered, "-", 1);
	append_number(llabs(time.tv_sec), 10, 1, '.');
	append_number(time.tv_nsec, 10, 9, '|');
}

/* printf would take longer than the system calls do. */
static void record(const struct stat *status)
{
	char type[] = { "?pc?d?b?-?l?s???"[status->st_mode >> 12 & 15], '|' };

	append(&gathered, type, 2);
	append_number(status->st_mode & 07777, 8, 1, '|');
	append_number(status->st_uid, 10, 1, ':');
	append_number(status->st_gid, 10, 1, '|');
	append_number(status->st_size, 10, 1, '|');
	append_number(status->st_nlink, 10, 1, '|');
	append_time(status->st_mtim);
	append_time(status->st_ctim);
	append_number(status->st_ino, 10, 1, '|');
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
	int fd = openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW);
	if (fd < 0)
		return unless_gone();
	if (append_names(&names, fd, &path, &status) != 0)
		result = unless_gone();
	/* A deeper folder adds its names, which may move ours. */
	for (size_t at = first; result == 0 && at < names.length; at += strlen(names.bytes + at) + 1) {
		if (path.bytes[length - 1] != '/')
			append(&path, "/", 1);
		append(&path, names.bytes + at, strlen(names.bytes + at));
		result = visit(fd, names.bytes + at, count, rules);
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

struct known {
	struct known *next;
	unsigned seen_in;
	char record[];
};

static struct listing {
	unsigned round;
	struct known *buckets[BUCKETS];
} listings[LISTINGS];

static void print_change(char sign, const char *record)
{
	append(&answer, &sign, 1);
	append(&answer, record, strlen(record) + 1);
}

static void note(struct listing *listing, const char *record)
{
	size_t length = strlen(record);
	struct known **place = &listing->buckets[hash_of(record, length) % BUCKETS];

	while (*place != NULL && strcmp((*place)->record, record) != 0)
		place = &(*place)->next;
	if (*place == NULL) {
		if ((*place = calloc(1, sizeof **place + length + 1)) == NULL)
			abort();
		memcpy((*place)->record, record, length);
		print_change('+', record);
	}
	(*place)->seen_in = listing->round;
}

static void forget_unseen(struct listing *listing)
{
	for (int at = 0; at < BUCKETS; at++) {
		for (struct known **place = &listing->buckets[at], *known; (known = *place) != NULL;) {
			if (known->seen_in == listing->round) {
				place = &known->next;
				continue;
			}
			print_change('-', known->record);
			*place = known->next;
			free(known);
		}
	}
}

/*
 * listing: prints what has been gathered.
 * listing 0|1: prints only how that differs from the last listing of this number, as +RECORD and -RECORD.
 * The first begins with "=", since the reader may remember the listing of a helper that was killed.
 */
int hand_over_listing(int count, struct text *args)
{
	cut(&gathered, gathered.length);
	if (count == 0) {
		append(&answer, gathered.bytes, gathered.length);
	} else {
		struct listing *listing = &listings[args->bytes[0] == '1'];

		if (listing->round++ == 0)
			print_change('=', "");
		for (size_t at = 0; at < gathered.length; at += strlen(gathered.bytes + at) + 1)
			note(listing, gathered.bytes + at);
		forget_unseen(listing);
	}
	cut(&gathered, 0);
	return 0;
}
