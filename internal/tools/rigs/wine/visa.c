/* A stand-in for visa64.dll, with the signatures and status codes of visa.h. It has a scope on USB and
 * one on GPIB, both of which are the SCPI socket at 127.0.0.1:5555. Like some instruments, they end a
 * reply with END alone. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <winsock2.h>

#define API __declspec(dllexport) int32_t __stdcall

#define VI_SUCCESS_MAX_CNT 0x3FFF0006
#define VI_ERROR_INV_OBJECT 0xBFFF000E
#define VI_ERROR_RSRC_NFOUND 0xBFFF0011
#define VI_ERROR_TMO 0xBFFF0015
#define VI_ERROR_NSUP_OPER 0xBFFF0067
#define VI_ERROR_CONN_LOST 0xBFFF00A6

enum { MANAGER = 7, LIST, SESSION };

static const char usb[] = "USB0::0x1209::0x0001::SIM0001::INSTR", gpib[] = "GPIB0::7::INSTR";
static SOCKET scope;
static char reply[1 << 21];
static size_t length, sent;
static int asked;

API viOpenDefaultRM(uint32_t *session)
{
	WSADATA unused;
	*session = MANAGER;
	return WSAStartup(MAKEWORD(2, 2), &unused);
}

/* Any pattern that is not for one bus alone finds a LAN instrument, as a search of the network would. */
API viFindRsrc(uint32_t manager, const char *pattern, uint32_t *list, uint32_t *count, char *name)
{
	if (manager != MANAGER)
		return VI_ERROR_INV_OBJECT;
	*list = LIST;
	*count = 1;
	strcpy(name, !strncmp(pattern, "USB", 3) ? "bench" : !strncmp(pattern, "GPIB", 4) ? gpib : "TCPIP0::searched::INSTR");
	return 0;
}

API viFindNext(uint32_t list, char *name) { return VI_ERROR_RSRC_NFOUND; }

API viParseRsrcEx(uint32_t manager, const char *name, uint16_t *type, uint16_t *board, char *class, char *full, char *alias)
{
	int aliased = !strcmp(name, "bench");
	strcpy(class, "INSTR");
	strcpy(full, aliased ? usb : name);
	strcpy(alias, aliased ? name : "");
	return 0;
}

API viOpen(uint32_t manager, const char *name, uint32_t mode, uint32_t timeout, uint32_t *session)
{
	struct sockaddr_in to = {.sin_family = AF_INET, .sin_port = htons(5555)};
	to.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
	if (manager != MANAGER)
		return VI_ERROR_INV_OBJECT;
	if (strcmp(name, usb) && strcmp(name, gpib))
		return VI_ERROR_RSRC_NFOUND;
	scope = socket(AF_INET, SOCK_STREAM, 0);
	*session = SESSION;
	return connect(scope, (struct sockaddr *)&to, sizeof to) ? VI_ERROR_RSRC_NFOUND : 0;
}

API viSetAttribute(uint32_t session, uint32_t attribute, uint64_t value)
{
	return session == SESSION ? 0 : VI_ERROR_INV_OBJECT;
}

API viClear(uint32_t session)
{
	length = sent = asked = 0;
	return 0;
}

API viWrite(uint32_t session, const char *data, uint32_t size, uint32_t *count)
{
	if (session != SESSION)
		return VI_ERROR_INV_OBJECT;
	viClear(session);
	asked = memchr(data, '?', size) != NULL;
	*count = size;
	return send(scope, data, size, 0) == size ? 0 : VI_ERROR_CONN_LOST;
}

/* complete tells whether the reply has come up to its line feed, which is not one inside a block. */
static int complete(void)
{
	size_t block = 0;
	if (length > 11 && reply[0] == '#') {
		char digits[10] = {0};
		memcpy(digits, reply + 2, (reply[1] - '0') % 10);
		block = 2 + strlen(digits) + atoi(digits);
	}
	return length > block && reply[length - 1] == '\n';
}

API viRead(uint32_t session, char *data, uint32_t size, uint32_t *count)
{
	*count = 0;
	if (session != SESSION)
		return VI_ERROR_INV_OBJECT;
	while (asked) {
		int n = recv(scope, reply + length, sizeof reply - length, 0);
		if (n <= 0)
			return VI_ERROR_CONN_LOST;
		length += n;
		asked = !complete();
		length -= !asked; /* the line feed */
	}
	if (sent == length)
		return VI_ERROR_TMO;
	*count = length - sent < size ? length - sent : size;
	memcpy(data, reply + sent, *count);
	sent += *count;
	return sent < length ? VI_SUCCESS_MAX_CNT : 0;
}

API viTerminate(uint32_t session, uint16_t degree, uint32_t job) { return VI_ERROR_NSUP_OPER; }

API viClose(uint32_t object) { return object == SESSION ? closesocket(scope) : 0; }

API viStatusDesc(uint32_t object, int32_t status, char *text)
{
	strcpy(text, status == (int32_t)VI_ERROR_CONN_LOST ? "The connection was lost." : "Unknown.");
	return 0;
}
