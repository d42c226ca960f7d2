package parallel

import (
	"errors"
	"io"
	"slices"
	"testing"
)

func TestAheadKeepsTheOrderAndStopsAtAnError(t *testing.T) {
	var used []int
	err := Ahead(9, func(i int) (int, error) {
		if i == 4 {
			return 0, io.EOF
		}
		return 10 * i, nil
	}, func(i, item int) { used = append(used, i+item) })
	if !errors.Is(err, io.EOF) || !slices.Equal(used, []int{0, 11, 22, 33}) {
		t.Errorf("used %v, and ended with %v", used, err)
	}
}
