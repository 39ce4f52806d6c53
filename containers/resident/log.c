/* Talks to the host's syslog daemon. */
#include "resident.h"

#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>

#define LOOKS 200
#define MICROSECONDS_BETWEEN 100

/* syslog MESSAGE: sends it as it is, with its priority and tag. */
int send_to_syslog(int, struct text *args)
{
	struct sockaddr_un address = { AF_UNIX, "/dev/log" };
	int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
	/* A test may have stopped the daemon. */
	struct timeval patience = { .tv_sec = 5 };

	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
	ssize_t sent = sendto(fd, args->bytes, args->length, 0, (struct sockaddr *)&address, sizeof address);
	int result = sent < 0 ? fail(address.sun_path) : 0;

	close(fd);
	return result;
}

/* read-log MESSAGE MARKER FILE: sends the message, and prints the log once its marker is there. */
int read_log(int count, struct text *args)
{
	if (send_to_syslog(count, args) != 0)
		return -1;
	for (int looks = 0; looks < LOOKS; looks++) {
		usleep(MICROSECONDS_BETWEEN);
		cut(&answer, 0);
		if (append_file(&answer, args[2].bytes) != 0)
			return fail(args[2].bytes);
		if (memmem(answer.bytes, answer.length, args[1].bytes, args[1].length) != NULL)
			return 0;
	}
	/* The script waits longer. */
	errno = ETIMEDOUT;
	return fail(args[2].bytes);
}
