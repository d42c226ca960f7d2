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

// Span writes a range as START:STOP, where a stop of 0 is the end and is left out.
func Span(start, stop int) string {
	if stop == 0 {
		return fmt.Sprintf("%d:", start)
	}
	return fmt.Sprintf("%d:%d", start, stop)
}
