//go:build linux

// Command scan measures how phaseret copes with scans, and fails if it misses a bound.
//
//	go run ./bench/scan memory   peak memory of 1,000 views against 100
//	go run ./bench/scan cores    views per second of two cores against one
//	go run ./bench/scan volume SCAN FLAGS...   volume against batch and slices, which take the same arguments
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	fresnelNumber = "0.02"
	objects       = 10
)

var (
	size     = flag.Int("size", 512, "pixels a side")
	views    = flag.Int("views", 60, "views of the cores benchmark")
	noFigure = flag.Bool("no-figure", false, "leave out the overview")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	measure, known := map[string]func(bench) error{"memory": bench.memory, "cores": bench.cores, "volume": bench.volume}[flag.Arg(0)]
	if !known || (flag.NArg() > 1) != (flag.Arg(0) == "volume") {
		log.Fatal("usage: go run ./bench/scan [flags] memory | cores | volume SCAN FLAGS...")
	}
	dir, err := os.MkdirTemp("", "phaseret-bench-")
	if err != nil {
		log.Fatal(err)
	}
	b := bench{dir}
	if _, err = run("go", "build", "-o", b.path("phaseret"), "github.com/phaseret/phaseret/cmd/phaseret"); err == nil {
		err = measure(b)
	}
	if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
}

type bench struct{ dir string }

func (b bench) path(name string) string { return filepath.Join(b.dir, name) }

// scan makes a folder of views that cycle through the objects.
func (b bench) scan(count int) (dir string, err error) {
	dir = b.path(fmt.Sprint("views", count))
	if err := os.Mkdir(dir, 0o777); err != nil {
		return "", err
	}
	for view := range count {
		if view < objects {
			_, err := run(b.path("phaseret"), "simulate", "--size", strconv.Itoa(*size), "--fresnel-number", fresnelNumber,
				"--seed", strconv.Itoa(view), "--force", "-o", b.path(fmt.Sprint("object", view)))
			if err != nil {
				return "", err
			}
		}
		frame, err := data.ReadFrame(b.path(fmt.Sprintf("object%d/hologram1.npy", view%objects)))
		if err != nil {
			return "", err
		}
		err = atomicfile.Write(filepath.Join(dir, fmt.Sprintf("view%d.npy", view)), func(w io.Writer) error { return data.WriteNPY(w, frame) })
		if err != nil {
			return "", err
		}
	}
	return dir, nil
}

type cost struct{ seconds, mebibytes float64 }

func run(program string, args ...string) (cost, error) {
	process, start := exec.Command(program, args...), time.Now()
	if output, err := process.CombinedOutput(); err != nil {
		return cost{}, fmt.Errorf("%v: %w\n%s", process, err, output)
	}
	return cost{time.Since(start).Seconds(), float64(process.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024}, nil
}

// batch measures the whole process, from settling to gathering.
func (b bench) batch(scan string, threads int) (cost, error) {
	if err := os.RemoveAll(b.path("out")); err != nil {
		return cost{}, err
	}
	return run(b.path("phaseret"), "batch", scan, "--fresnel-number", fresnelNumber, "--threads", strconv.Itoa(threads),
		fmt.Sprint("--no-figure=", *noFigure), "-o", b.path("out"))
}

func (b bench) memory() error {
	const bound = 1.1
	var peaks []float64
	for _, count := range []int{100, 1000} {
		scan, err := b.scan(count)
		if err != nil {
			return err
		}
		c, err := b.batch(scan, 2)
		if err != nil {
			return err
		}
		fmt.Printf("%4d views of %d²: peak %.1f MiB, %.1f s\n", count, *size, c.mebibytes, c.seconds)
		peaks = append(peaks, c.mebibytes)
	}
	ratio := peaks[1] / peaks[0]
	fmt.Printf("ratio %.3f, at most %g\n", ratio, bound)
	if ratio > bound {
		return errors.New("the memory grows with the scan")
	}
	return nil
}

func (b bench) cores() error {
	const bound, rounds = 1.8, 3
	scan, err := b.scan(*views)
	if err != nil {
		return err
	}
	var ratios []float64
	for range rounds {
		var rates [2]float64
		for i := range rates {
			c, err := b.batch(scan, i+1)
			if err != nil {
				return err
			}
			rates[i] = float64(*views) / c.seconds
		}
		fmt.Printf("%d views of %d²: %.2f views/s on one core, %.2f on two\n", *views, *size, rates[0], rates[1])
		ratios = append(ratios, rates[1]/rates[0])
	}
	slices.Sort(ratios)
	fmt.Printf("median ratio %.3f, at least %g\n", ratios[rounds/2], bound)
	if ratios[rounds/2] < bound {
		return errors.New("the second core adds too little")
	}
	return nil
}
