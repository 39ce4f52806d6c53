#include "resident.h"

#include <stdarg.h>

#define LARGEST_FILE 100000000

static void make_room(struct text *text, size_t more)
{
	if (text->length + more < text->room)
		return;
	text->room = 2 * (text->length + more) + 64;
	text->bytes = realloc(text->bytes, text->room);
	if (text->bytes == NULL)
		abort();
}

void cut(struct text *text, size_t length)
{
	make_room(text, 0);
	text->bytes[text->length = length] = '\0';
}

void append(struct text *text, const void *bytes, size_t length)
{
	make_room(text, length);
	memcpy(text->bytes + text->length, bytes, length);
	cut(text, text->length + length);
}

void append_format(struct text *text, const char *format, ...)
{
	for (size_t wanted = 256;;) {
		va_list values;

		make_room(text, wanted);
		va_start(values, format);
		size_t length = vsnprintf(text->bytes + text->length, wanted + 1, format, values);
		va_end(values);
		if (length <= wanted) {
			text->length += length;
			return;
		}
		wanted = length;
	}
}

int append_file(struct text *text, const char *path)
{
	struct stat status;
	size_t start = text->length;
	ssize_t got;

	/* To open a FIFO or a device is already to use it. */
	if (stat(path, &status) != 0)
		return -1;
	errno = EINVAL;
	if (!S_ISREG(status.st_mode) || status.st_size > LARGEST_FILE)
		return -1;
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY);
	if (fd < 0)
		return -1;
	do {
		make_room(text, 32768);
		got = read(fd, text->bytes + text->length, 32768);
	} while (got > 0 && (text->length += got) - start <= LARGEST_FILE);
	close(fd);
	cut(text, got == 0 ? text->length : start);
	return got == 0 ? 0 : -1;
}

int write_all(int fd, const char *bytes, size_t length)
{
	for (ssize_t written; length > 0; bytes += written, length -= written)
		if ((written = write(fd, bytes, length)) < 0)
			return -1;
	return 0;
}

int is_dots(const char *name)
{
	return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

/* It takes eight bytes at a time. Each step can be undone, so a change within one step always shows. */
unsigned long long hash_of(const char *bytes, size_t length)
{
	unsigned long long hash = 0xcbf29ce484222325;

	for (unsigned long long word; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
		memcpy(&word, bytes, sizeof word);
		hash = (hash ^ word) * 0x9e3779b97f4a7c15;
		hash ^= hash >> 32;
	}
	while (length-- > 0)
		hash = (hash ^ (unsigned char)*bytes++) * 0x100000001b3;
	return hash;
}
