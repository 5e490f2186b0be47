#!/bin/sh
# share.sh PROGRAM K N FOLDER: searches share K of N into FOLDER/K-of-N.txt.
# That file appears only when the share is complete, so running this again redoes only what died.
set -u
program=$1 share=$2 shares=$3 folder=$4
result="$folder/$share-of-$shares.txt"

[ -e "$result" ] && exit 0
mkdir -p "$folder" || exit
cvm run "$program" --part "$share/$shares" > "$result.partial"
status=$?
# Status 2 is a complete share that has no answer.
[ "$status" -eq 0 ] || [ "$status" -eq 2 ] || exit "$status"
mv "$result.partial" "$result"
