package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/scan/batch"
)

// rowChoice is what --rows lists. An open range has no end until the scan is known.
type rowChoice []batch.Range

func (c *rowChoice) add(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		var r batch.Range
		if row, err := strconv.Atoi(strings.TrimSpace(item)); err == nil {
			r = batch.Range{Start: row, Stop: row + 1}
		} else if r.Set(item) != nil {
			return fmt.Errorf("%q is neither a row nor START:STOP[:STEP] with STOP after START, such as 10:20 for rows 10 to 19", item)
		}
		*c = append(*c, r)
	}
	return nil
}

// of lists the rows in the order given.
func (c rowChoice) of(height int) (rows []int, err error) {
	for _, r := range c {
		if r.Start < 0 || r.Start >= height || r.Stop > height {
			return nil, usagef("--rows must lie from 0 to %d, the rows of the scan's images", height-1)
		}
		rows = append(rows, r.Positions(height)...)
	}
	return rows, nil
}
