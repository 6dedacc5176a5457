#!/bin/sh
# One command a line from the serial port, and one line in answer. Both are in base64.
exec </dev/ttyAMA0 >/dev/ttyAMA0
export EMULATED_PI=/run/pins
stty raw -echo
printf '\n@@ 0 \n'
while read -r line; do
    sh -ec "$(echo "$line" | base64 -d)" </dev/null >/run/answer 2>&1
    printf '\n@@ %s %s\n' "$?" "$(base64 -w0 /run/answer)"
done
