/* Reads what a scan needs besides the listing, and prints it as the programs of the shell's way do. */
#include "resident.h"

#include <glob.h>
#include <limits.h>
#include <sys/xattr.h>

static struct text content;

static void print_escaped(const char *name)
{
	for (; *name != '\0'; name++) {
		if (strchr("\n\r\\=#", *name) != NULL)
			append_format(&answer, "\\%03o", *name);
		else
			append(&answer, name, 1);
	}
}

/* attributes PATH...: as getfattr -h -d -m - -e hex. */
int dump_attributes(int count, struct text *args)
{
	static char names[XATTR_LIST_MAX];
	static unsigned char value[XATTR_SIZE_MAX];

	for (; count > 0; count--, args++) {
		ssize_t length = llistxattr(args->bytes, names, sizeof names);

		if (length <= 0)
			continue;
		append_format(&answer, "# file: ");
		print_escaped(args->bytes);
		for (char *name = names; name < names + length; name += strlen(name) + 1) {
			ssize_t size = lgetxattr(args->bytes, name, value, sizeof value);

			if (size < 0)
				continue;
			append_format(&answer, "\n");
			print_escaped(name);
			append_format(&answer, "=0x");
			for (ssize_t at = 0; at < size; at++)
				append_format(&answer, "%02x", value[at]);
		}
		append_format(&answer, "\n");
	}
	return 0;
}

/* checksums PATH...: a line for each regular file, in the form of cksum's. */
int print_checksums(int count, struct text *args)
{
	for (; count > 0; count--, args++) {
		cut(&content, 0);
		if (append_file(&content, args->bytes) == 0)
			append_format(&answer, "%llx %zu %s\n", hash_of(content.bytes, content.length), content.length, args->bytes);
	}
	return 0;
}

static int for_each_match(int count, const struct text *patterns, void (*print)(const char *path))
{
	for (; count > 0; count--, patterns++) {
		glob_t found = { 0 };
		int status = glob(patterns->bytes, 0, NULL, &found);

		if (status != 0 && status != GLOB_NOMATCH)
			return fail(patterns->bytes);
		for (size_t at = 0; at < found.gl_pathc; at++)
			print(found.gl_pathv[at]);
		globfree(&found);
	}
	return 0;
}

static void print_whole(const char *path)
{
	append_file(&answer, path);
}

static void print_with_name(const char *path)
{
	cut(&content, 0);
	append_file(&content, path);
	for (char *line = content.bytes, *end; *line != '\0'; line = end + (*end == '\n')) {
		end = strchrnul(line, '\n');
		append_format(&answer, "%s:%.*s\n", path, (int)(end - line), line);
	}
}

/* cat PATTERN...: prints the files that can be read. */
int print_files(int count, struct text *args)
{
	return for_each_match(count, args, print_whole);
}

/* lines PATTERN...: the same with the path before each line, as grep '' does. */
int print_lines(int count, struct text *args)
{
	return for_each_match(count, args, print_with_name);
}
