// Package words holds the turns of phrase that messages share.
package words

import "fmt"

// Plural returns, for instance, "1 frame" or "2 frames".
func Plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
