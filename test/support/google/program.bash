# The whole of a stand-in program: it hands its call to the test, and prints the answer.
# Fields end with a NUL, and the call ends with two line breaks and one.
exec 3<>"/dev/tcp/127.0.0.1/$PORT"
kind=none
[[ -p /dev/stdin || -S /dev/stdin ]] && kind=pipe
[[ -f /dev/stdin ]] && kind=file && IFS= read -r -d '' input
printf '%s\0' "${0##*/}" "$PWD" "$(export -p)" "$FIREBASE_DEBUG_PATH" "$kind" "$input" "$@" $'\n\n' >&3
for field in code stdout stderr; do IFS= read -r -d '' "$field" <&3; done
printf '%s' "$stdout"
printf '%s' "$stderr" >&2
exit "$code"
