package source

import (
	"cmp"
	"strings"
)

// compareNatural orders runs of digits by value, however long, and letters
// without regard to case. Names that still tie are ordered by their bytes.
func compareNatural(a, b string) int {
	x, y := strings.ToLower(a), strings.ToLower(b)
	for x != "" && y != "" {
		var p, q string
		p, x = nextToken(x)
		q, y = nextToken(y)
		order := strings.Compare(p, q)
		if isDigit(p[0]) && isDigit(q[0]) {
			p, q = strings.TrimLeft(p, "0"), strings.TrimLeft(q, "0")
			order = cmp.Or(cmp.Compare(len(p), len(q)), strings.Compare(p, q))
		}
		if order != 0 {
			return order
		}
	}
	return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(a, b))
}

// nextToken splits off a run of digits, or one other byte.
func nextToken(s string) (token, rest string) {
	n := 1
	for isDigit(s[0]) && n < len(s) && isDigit(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
