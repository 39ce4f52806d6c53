/* A getent for the account databases of musl, which has no gshadow and cannot list shadow. */
#define _GNU_SOURCE
#include <grp.h>
#include <pwd.h>
#include <shadow.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FOUND = 0, BAD_USAGE = 1, NOT_FOUND = 2 };

static int is_number(const char *key)
{
	return *key != '\0' && key[strspn(key, "0123456789")] == '\0';
}

/* Each of these prints the entry for a key, or the next one for NULL, and says whether there was one. */

static int print_user(const char *key)
{
	struct passwd *user = !key ? getpwent() : is_number(key) ? getpwuid(atoll(key)) : getpwnam(key);

	return user && putpwent(user, stdout) == 0;
}

static int print_group(const char *key)
{
	struct group *group = !key ? getgrent() : is_number(key) ? getgrgid(atoll(key)) : getgrnam(key);

	if (!group)
		return 0;
	/* As on Alpine, a group without members has no last colon. */
	printf("%s:%s:%u", group->gr_name, group->gr_passwd, group->gr_gid);
	for (char **member = group->gr_mem; *member; member++)
		printf("%c%s", member == group->gr_mem ? ':' : ',', *member);
	putchar('\n');
	return 1;
}

static int print_shadow(const char *key)
{
	struct spwd *entry = key ? getspnam(key) : getspent();

	return entry && putspent(entry, stdout) == 0;
}

int main(int argc, char **argv)
{
	const char *database = argc > 1 ? argv[1] : "";
	int (*print)(const char *);

	if (strcmp(database, "passwd") == 0) {
		print = print_user;
	} else if (strcmp(database, "group") == 0) {
		print = print_group;
	} else if (strcmp(database, "shadow") == 0) {
		print = print_shadow;
	} else {
		fprintf(stderr, "getent: Unknown database `%s'\n", database);
		return BAD_USAGE;
	}

	while (argc == 2 && print(NULL))
		continue;
	for (int index = 2; index < argc; index++)
		if (!print(argv[index]))
			return NOT_FOUND;
	return FOUND;
}
