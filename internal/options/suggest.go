package options

import (
	"slices"
	"strings"
)

// nearest returns the key that a mistyped one most likely means.
func nearest(typed string, keys []string) (key string, found bool) {
	const longest = 64
	typed = strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(strings.Trim(typed, "- ")))
	if len(typed) > longest {
		return "", false
	}
	key = slices.MinFunc(keys, func(a, b string) int { return editDistance(typed, a) - editDistance(typed, b) })
	if editDistance(typed, key) <= max(2, len(typed)/3) {
		return key, true
	}
	// A key cut short, or with a word added: "fresnel", "energy_kev".
	for _, key := range keys {
		if len(typed) > 2 && strings.Contains(key, typed) || strings.Contains(typed, key) {
			return key, true
		}
	}
	return "", false
}

// editDistance is Levenshtein's, over bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
