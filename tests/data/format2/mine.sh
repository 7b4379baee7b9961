while read -r line; do seed=${line##*:}; seed=${seed%?}; echo "{\"unreliability\": 0.3$((seed % 10))}"; done
