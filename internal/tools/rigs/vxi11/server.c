/* VXI-11 in front of the SCPI socket at 127.0.0.1:5555. RPC, XDR, record marking
 * and the port mapper are libtirpc's, rpcgen's and rpcbind's.
 * It has no abort channel, and ends when the socket does. */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include "core.h"

enum { REQCNT = 1, END = 4, NOT_ACCESSIBLE = 3, IO_TIMEOUT = 15 };
static FILE *scpi;
static char reply[1 << 20];
static size_t length, sent;
static int ok;

/* note adds a line to the file that run.sh counts calls in. */
static void note(const char *call)
{
	FILE *calls = fopen("calls", "a");
	fprintf(calls, "%s\n", call);
	fclose(calls);
}

link_reply *create_link_1_svc(link_args *a, struct svc_req *r)
{
	static link_reply result = {.link = 1, .max_write = 1024};
	result.error = strcmp(a->device, "inst0") && strcmp(a->device, "gpib0,7") ? NOT_ACCESSIBLE : 0;
	if (!result.error)
		note("link");
	if (!scpi) {
		struct sockaddr_in to = {AF_INET, htons(5555), {htonl(INADDR_LOOPBACK)}};
		int s = socket(AF_INET, SOCK_STREAM, 0);
		if (connect(s, (void *)&to, sizeof to))
			exit(1);
		scpi = fdopen(s, "r");
	}
	return &result;
}

write_reply *device_write_1_svc(write_args *a, struct svc_req *r)
{
	static write_reply result;
	char *text = a->data.data_val;
	int n = result.size = a->data.data_len;
	dprintf(fileno(scpi), "%.*s\n", n - (n && text[n - 1] == '\n'), text);
	length = sent = 0;
	if (n > 4 && !memcmp(text, ":RUN", 4))
		note("run");
	if (!memchr(text, '?', n))
		return &result;
	if (ungetc(getc(scpi), scpi) == '#') {
		length = fread(reply, 1, 2, scpi);
		length += fread(reply + 2, 1, reply[1] - '0', scpi);
		reply[length] = 0;
		length += fread(reply + length, 1, atoi(reply + 2) % (sizeof reply / 2), scpi);
	}
	if (!fgets(reply + length, 4096, scpi))
		exit(1);
	length += strlen(reply + length);
	return &result;
}

read_reply *device_read_1_svc(read_args *a, struct svc_req *r)
{
	static read_reply result;
	/* Files of these names make it withhold samples: for the whole timeout, or as an empty message. */
	int silent = !access("silent", F_OK), empty = !access("empty", F_OK);
	if (length > 4096 && (silent || empty)) {
		note("withheld");
		if (silent)
			usleep(1000 * a->io_timeout);
		result = (read_reply){silent ? IO_TIMEOUT : 0, silent ? 0 : END};
		return &result;
	}
	size_t n = length - sent < a->size ? length - sent : a->size;
	result = (read_reply){sent < length ? 0 : IO_TIMEOUT, sent + n == length ? END : REQCNT, {n, reply + sent}};
	sent += n;
	return &result;
}

int *device_clear_1_svc(generic_args *a, struct svc_req *r)
{
	length = sent = 0;
	return &ok;
}

int *destroy_link_1_svc(int *link, struct svc_req *r)
{
	note("destroy");
	return &ok;
}
