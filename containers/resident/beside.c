/* Lists trees on a second thread, so that a scan can use two processors. */
#include "resident.h"

#include <pthread.h>
#include <semaphore.h>

/* The walk recurses once for each folder that it is in. */
#define STACK_BYTES (8 << 20)

static sem_t begun, done;
static int has_thread, is_under_way;
static struct {
	int count, result;
	struct text *args, *records, *complaint;
} job;

static void *work(void *)
{
	for (;;) {
		while (sem_wait(&begun) != 0)
			;
		cut(&gathered, 0);
		job.result = list_trees(job.count, job.args);
		job.records = &gathered;
		job.complaint = &answer;
		sem_post(&done);
	}
	return NULL;
}

static int start_thread(void)
{
	pthread_attr_t settings;
	pthread_t thread;

	sem_init(&begun, 0, 0);
	sem_init(&done, 0, 0);
	pthread_attr_init(&settings);
	pthread_attr_setstacksize(&settings, STACK_BYTES);
	return pthread_create(&thread, &settings, work, NULL) == 0;
}

/* trees-beside ARGUMENT...: as trees, but returns at once. The next listing has the records, or the failure. */
int list_trees_beside(int count, struct text *args)
{
	/* A test may have used up the host's processes. */
	if (is_under_way || !(has_thread = has_thread || start_thread()))
		return list_trees(count, args);
	job.count = count;
	job.args = args;
	is_under_way = 1;
	sem_post(&begun);
	return 0;
}

int join_trees(void)
{
	if (!is_under_way)
		return 0;
	while (sem_wait(&done) != 0)
		;
	is_under_way = 0;
	if (job.result == 0)
		append(&gathered, job.records->bytes, job.records->length);
	else
		append(&answer, job.complaint->bytes, job.complaint->length);
	return job.result;
}
