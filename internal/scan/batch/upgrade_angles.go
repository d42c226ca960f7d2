package batch

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// summaryDigits is how many digits of an angle the releases wrote.
const summaryDigits = 8

// recallAngles finds the --angles of a folder from before ordersDir, which has
// them in its outputs alone. It returns nil if there were none.
func (f *Folder) recallAngles() (*options.Angles, error) {
	shown, err := f.summaryAngles()
	if err == nil && len(shown) == 0 {
		// A resume blanked the summary, but left the NXtomo file.
		shown, err = f.nxtomoAngles()
	}
	if err != nil || len(shown) == 0 || agree(shown, f.Angles) {
		return nil, err
	}
	if even := f.rangeThrough(shown); even != nil {
		return even, nil
	}
	list := slices.Repeat(options.AngleList{math.NaN()}, f.Views)
	copy(list, f.Angles)
	for view, angle := range shown {
		list[view] = angle
	}
	return &options.Angles{List: list}, nil
}

func (f *Folder) summaryAngles() (map[int]float64, error) {
	path := filepath.Join(f.Dir, SummaryName)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	table, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff")))).ReadAll()
	if err != nil || len(table) == 0 || table[0][0] != "view" || !slices.Contains(table[0], "angle_deg") {
		return nil, fmt.Errorf("%s is not as phaseret wrote it, and may hold the scan's only angles: give --angles, or delete it and run the scan again", path)
	}
	shown, column := map[int]float64{}, slices.Index(table[0], "angle_deg")
	for _, row := range table[1:] {
		view, viewErr := strconv.Atoi(row[0])
		angle, angleErr := strconv.ParseFloat(row[column], 64)
		if viewErr == nil && angleErr == nil && view >= 0 && view < f.Views && isFinite(angle) {
			shown[view] = angle
		}
	}
	return shown, nil
}

// nxtomoAngles needs a frame for each view that was solved, as the file does not number them.
func (f *Folder) nxtomoAngles() (map[int]float64, error) {
	_, name := f.StackNames()
	file, err := hdf5.Open(filepath.Join(f.Dir, name))
	if err != nil {
		return nil, nil // What cannot be opened has no angles to lose.
	}
	defer file.Close()
	dataset, err := file.Dataset("/entry/sample/rotation_angle")
	if err != nil {
		return nil, nil
	}
	defer dataset.Close()
	angles, err := dataset.Numbers()
	if err != nil || !slices.ContainsFunc(angles, isFinite) {
		return nil, err
	}
	for _, views := range [][]int{f.Selected.Positions(f.Views), slices.DeleteFunc(Range{}.Positions(f.Views), f.isUntried)} {
		if len(views) == len(angles) {
			shown := map[int]float64{}
			for i, view := range views {
				shown[view] = angles[i]
			}
			return shown, nil
		}
	}
	return nil, nil
}

// rangeThrough returns the FIRST:LAST of fewest digits that gives the angles
// shown, and so those of the other views too, or nil.
func (f *Folder) rangeThrough(shown map[int]float64) *options.Angles {
	low, high := f.Views, -1
	for view := range shown {
		low, high = min(low, view), max(high, view)
	}
	if low == high {
		return nil
	}
	share := (&options.Angles{Last: 1}).Each(f.Views, f.Places)
	span := (shown[high] - shown[low]) / (share[high] - share[low])
	first := shown[low] - span*share[low]
	for decimals := range 2 * summaryDigits {
		// Adding 0 drops the sign of a negative zero.
		round := func(x float64) float64 { return math.Round(x*math.Pow10(decimals))/math.Pow10(decimals) + 0 }
		if even := (&options.Angles{First: round(first), Last: round(first + span)}); agree(shown, even.Each(f.Views, f.Places)) {
			return even
		}
	}
	return nil
}

// agree allows for the rounding of the summary, and of a line drawn through it.
func agree(shown map[int]float64, angles []float64) bool {
	largest := 0.0
	for _, angle := range shown {
		largest = max(largest, math.Abs(angle))
	}
	for view, angle := range shown {
		if view >= len(angles) || !(math.Abs(angles[view]-angle) <= largest*math.Pow10(1-summaryDigits)) {
			return false
		}
	}
	return true
}
