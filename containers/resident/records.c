/* Shortcuts for what the programs of a source build record. Each prints what its script in framework/source/ does. */
#include "resident.h"

#include <dirent.h>

/* The state of a record file is its first byte. */
static int state_of(int fd)
{
	char state;

	return fd >= 0 && pread(fd, &state, 1, 0) == 1 ? state : EOF;
}

/* no-faults LOG: prints nothing, and fails unless the log is empty. */
int confirm_no_faults(int, struct text *args)
{
	int fd = open(args->bytes, O_RDONLY | O_NONBLOCK);
	int state = state_of(fd);

	close(fd);
	errno = ENOTSUP;
	return state == '0' ? 0 : fail(args->bytes);
}

/* counters FOLDER: a line with the programs that have run since the last call, and then their counters. */
int take_counters(int, struct text *args)
{
	static struct text path, counters;

	cut(&path, 0);
	cut(&counters, 0);
	append_format(&path, "%s/functions", args->bytes);
	if (access(path.bytes, F_OK) != 0)
		return fail(path.bytes);
	cut(&path, args->length);
	append_format(&path, "/counters/");
	DIR *folder = opendir(path.bytes);
	if (folder == NULL)
		return fail(path.bytes);

	size_t length = path.length;
	for (struct dirent *entry; (entry = readdir(folder)) != NULL; cut(&path, length)) {
		int fd = openat(dirfd(folder), entry->d_name, O_RDONLY | O_NONBLOCK);
		int state = state_of(fd);

		close(fd);
		if (state != '1')
			continue;
		append_format(&path, "%s", entry->d_name);
		fd = open(path.bytes, O_WRONLY);
		if (write_all(fd, "0\n", 2) == 0 && append_file(&counters, path.bytes) == 0)
			append_format(&answer, "%s ", entry->d_name);
		close(fd);
	}
	closedir(folder);
	append(&answer, "\n", 1);
	append(&answer, counters.bytes, counters.length);
	return 0;
}
