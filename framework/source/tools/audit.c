/* Notes the audit records that a program sends, since the kernel takes none from a container. */
extern void shadow_test_note(const char *format, ...);

typedef const char *text;

extern int __real_audit_log_acct_message(int, int, text, text, text, unsigned, text, text, text, int);

int __wrap_audit_log_acct_message(int fd, int type, text program, text operation, text name, unsigned id,
				  text host, text address, text tty, int result)
{
	shadow_test_note("audit\t%d\t%d\t%u\t%s\t%s%c", type, result, id, operation ? operation : "",
			 name ? name : "", 0);
	return __real_audit_log_acct_message(fd, type, program, operation, name, id, host, address, tty, result);
}
