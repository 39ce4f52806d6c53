/*
 * Shortcuts for a test's file queries. Each prints what its script in framework/ prints, and handles only the
 * plain case: when it fails, the script runs, and gives the answer or the error.
 */
#include "resident.h"

#include <limits.h>

static int leave_to_script(const char *path)
{
	errno = ENOTSUP;
	return fail(path);
}

/* read PATH */
int read_file(int, struct text *args)
{
	return append_file(&answer, args->bytes) == 0 ? 0 : fail(args->bytes);
}

/* read-files BOUNDARY PATH... */
int read_files(int count, struct text *args)
{
	append_format(&answer, "%*s\n", count - 1, "");
	for (int at = 1; at < count; at++) {
		int is_read = append_file(&answer, args[at].bytes) == 0;

		if (!is_read && errno != ENOENT)
			return fail(args[at].bytes);
		answer.bytes[at - 1] = is_read ? 'f' : '-';
		if (is_read)
			append(&answer, args->bytes, args->length);
	}
	return 0;
}

/* exists PATH */
int path_exists(int, struct text *args)
{
	struct stat status;

	if (lstat(args->bytes, &status) == 0)
		append_format(&answer, "yes\n");
	else if (errno != ENOENT)
		return fail(args->bytes);
	return 0;
}

/* Whether the C library would look a name up in the file first, and take what it finds. */
static int is_file_first(const char *database)
{
	static struct text settings;
	char key[16], source[16], next[2];
	int entries = 0;

	cut(&settings, 0);
	if (access("/var/run/nscd/socket", F_OK) == 0)
		return 0;
	if (append_file(&settings, "/etc/nsswitch.conf") != 0)
		return 0;
	for (char *rest = settings.bytes, *line; (line = strsep(&rest, "\n")) != NULL;) {
		int words = sscanf(line, " %15[a-z] : %15s %1s", key, source, next);

		if (words < 1 || strcmp(key, database) != 0)
			continue;
		if (words < 2 || strcmp(source, "files") != 0 || (words == 3 && next[0] == '['))
			return 0;
		entries++;
	}
	return entries <= 1;
}

/* Prints the name of an ID, if the file has it and every line up to it is beyond doubt. */
static int print_name(const char *database, const char *path, const char *format, unsigned id)
{
	static struct text file;

	cut(&file, 0);
	if (!is_file_first(database) || append_file(&file, path) != 0)
		return -1;
	for (char *rest = file.bytes, *line; (line = strsep(&rest, "\n")) != NULL && rest != NULL;) {
		char name[65], number[10];
		int end = 0;

		sscanf(line, format, name, number, &end);
		if (end == 0 || strchr("-.", name[0]) != NULL)
			return -1;
		if (strtoul(number, NULL, 10) == id) {
			append_format(&answer, "%s:", name);
			return 0;
		}
	}
	return -1;
}

#define NAME_AND_ID "%64[A-Za-z0-9_.$-]:%*[^:]:%9[0-9]:"

/* stat PATH */
int stat_path(int, struct text *args)
{
	struct stat status;

	if (lstat(args->bytes, &status) != 0)
		return errno == ENOENT ? 0 : fail(args->bytes);
	append_format(&answer, "%x:%u:%u:", status.st_mode, status.st_uid, status.st_gid);
	if (print_name("passwd", "/etc/passwd", NAME_AND_ID "%*9[0-9]:%n", status.st_uid) != 0 ||
	    print_name("group", "/etc/group", NAME_AND_ID "%n", status.st_gid) != 0)
		return leave_to_script(args->bytes);
	append_format(&answer, "%lld:%llu:%llu:%lld\n", (long long)status.st_size, (unsigned long long)status.st_nlink,
		      (unsigned long long)status.st_ino, (long long)status.st_mtime);
	return 0;
}

/* list FOLDER */
int list_folder(int, struct text *args)
{
	struct stat status;
	int fd = open(args->bytes, O_PATH | O_DIRECTORY);
	int result = fd >= 0 && fstat(fd, &status) == 0 && read_names(&answer, fd, args, &status) == 0 ? 0 : fail(args->bytes);

	close(fd);
	return result;
}

/* resolve PATH...: for paths in a folder that exists, whose last part is no link. */
int resolve_paths(int count, struct text *args)
{
	for (; count > 0; count--, args++) {
		char parent[PATH_MAX], *name = strrchr(args->bytes, '/');
		struct stat status;
		int is_plain = lstat(args->bytes, &status) == 0 ? !S_ISLNK(status.st_mode) : errno == ENOENT;

		if (!is_plain || args->bytes[0] != '/' || strspn(name + 1, ".") == strlen(name + 1))
			return leave_to_script(args->bytes);
		*name++ = '\0';
		parent[0] = '\0';
		if (args->bytes[0] != '\0' && realpath(args->bytes, parent) == NULL)
			return fail(args->bytes);
		append_format(&answer, "%s/%s%c", strcmp(parent, "/") == 0 ? "" : parent, name, '\0');
	}
	return 0;
}

/* put PATH write|append MODE CONTENT: for a regular file or a new one. MODE may be empty. */
int put_file(int, struct text *args)
{
	struct stat status;
	int appends = strcmp(args[1].bytes, "append") == 0;
	int exists = stat(args->bytes, &status) == 0;

	if (exists && !S_ISREG(status.st_mode))
		return leave_to_script(args->bytes);
	int fd = open(args->bytes, O_WRONLY | O_CREAT | (appends ? O_APPEND : O_TRUNC), 0666);
	if (fd < 0)
		return fail(args->bytes);
	int result = write_all(fd, args[3].bytes, args[3].length);
	if (result == 0 && args[2].length > 0)
		result = fchmod(fd, strtoul(args[2].bytes, NULL, 8));
	/* The script must not append to half of the same text. */
	if (result != 0 && appends && ftruncate(fd, exists ? status.st_size : 0) != 0)
		result = -1;
	return close(fd) == 0 && result == 0 ? 0 : fail(args->bytes);
}
