# Makes nginx.conf look its servers' names up every 2 s, since a container that is made anew gets
# another address. It needs nginx 1.27.3. The address is that of Docker's resolver.
s/^ *zone terrace .*/&\n    resolver 127.0.0.11 valid=2s ipv6=off;/
s/^\( *server [^{]*\);$/\1 resolve;/
