//go:build linux

package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/report/result"
)

var baseline = flag.String("baseline", "", "another build of phaseret, such as a release, for batch and slices")

// volume times whole processes, with their figures.
func (b bench) volume() error {
	scan, other := flag.Args()[1:], cmp.Or(*baseline, b.path("phaseret"))
	fit, err := run(b.path("phaseret"), append([]string{"volume", "-o", b.path("volume")}, scan...)...)
	if err != nil {
		return err
	}
	v, err := result.LoadVolume(b.path("volume"))
	if err != nil {
		return err
	}
	fmt.Printf("volume: %.1f s, peak %.0f MiB, for %v voxels from %d views\n", fit.seconds, fit.mebibytes, v.Report.Shape, v.Report.Views)
	// Early builds take the rows only as a list.
	var rows []string
	for row := range v.Report.Shape[0] {
		rows = append(rows, strconv.Itoa(row))
	}
	views, err := run(other, append([]string{"batch", "-o", b.path("views")}, scan...)...)
	if err != nil {
		return err
	}
	fmt.Printf("batch:  %.1f s, peak %.0f MiB\n", views.seconds, views.mebibytes)
	slices, err := run(other, "slices", b.path("views"), "--rows", strings.Join(rows, ","), "-o", b.path("slices"))
	if err != nil {
		return err
	}
	ratio := fit.seconds / (views.seconds + slices.seconds)
	fmt.Printf("slices: %.1f s, peak %.0f MiB\nratio %.2f, at most 1\n", slices.seconds, slices.mebibytes, ratio)
	if ratio > 1 {
		return errors.New("the volume takes longer than its views and slices")
	}
	return nil
}
