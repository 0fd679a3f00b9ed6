cp "$here/core.x" .
rpcgen -h -o core.h core.x
rpcgen -c -o core_xdr.c core.x
rpcgen -s tcp -o core_svc.c core.x
cc -w -I. -I/usr/include/tirpc -o server "$here/server.c" core_*.c -ltirpc
