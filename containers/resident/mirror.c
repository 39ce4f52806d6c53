/* Hands a listing over. Most of a host stays as it is, so the reader keeps a copy, and only the changes travel. */
#include "resident.h"

#define BUCKETS 4096
#define LISTINGS 2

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
	if (join_trees() != 0)
		return -1;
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
