package volume

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/scan/scratch"
	"github.com/phaseret/phaseret/internal/system/memory"
	"github.com/phaseret/phaseret/internal/words"
	"github.com/phaseret/phaseret/tomo"
)

const (
	scratchName = "unfinished"
	// saveInterval is less than a pass over a scan of any size that one would mind repeating.
	saveInterval = 15 * time.Second
)

func digest(text string) string { return fmt.Sprintf("%.6x", sha256.Sum256([]byte(text))) }

// buildName sets apart the checkpoints of programs that may compute differently. Builds from changed sources can share a version.
func buildName(version string) string {
	sum := sha256.New()
	if path, err := os.Executable(); err == nil {
		if file, err := os.Open(path); err == nil {
			_, _ = io.Copy(sum, file)
			_ = file.Close()
		}
	}
	return digest(version + string(sum.Sum(nil)))
}

// scratchDir lies in the result's folder, unless the orders name another, which several results may share.
func (o Orders) scratchDir() (string, error) {
	if o.Scratch == "" {
		return filepath.Join(o.Output, scratchName), nil
	}
	output, err := filepath.Abs(o.Output)
	return filepath.Join(o.Scratch, "phaseret-"+digest(output)), err
}

func (j *Job) openScratch() (err error) {
	if j.dir, err = j.orders.scratchDir(); err != nil {
		return err
	}
	j.build = buildName(j.version)
	j.space = scratch.New(j.dir, j.build)
	return j.space.Check()
}

// reserve settles the threads and where the arrays will lie, and refuses what would not fit.
func (j *Job) reserve() error {
	place, members := j.place()
	have, known := memory.Available()
	needs, err := j.fitThreads(members, have, known)
	if err != nil {
		return err
	}
	lent, onDisk, spills := ^uint64(0)/2, needs.Checkpoints, known && needs.Memory+needs.Arrays > have
	if known {
		lent = have - needs.Memory
	}
	if spills {
		// Arrays in memory are never written back. The other half is for the system to cache the files.
		lent, onDisk = lent/2, onDisk+uint64(members)*needs.Arrays
	}
	if j.space.Memory = lent; j.orders.Scratch == "" && j.orders.Task == nil {
		j.space.Interval = saveInterval
	}
	// The first task does this before any other can save, and while the others may be taking their share of the disk.
	if place == 0 {
		if j.space.Recover(); j.orders.Task == nil {
			j.ForgetTasks()
		}
		if err := j.checkDisk(onDisk); err != nil {
			return err
		}
	}
	const spoken = 10 // seconds, below which a run needs no announcing
	seconds := needs.Seconds / float64(j.threads)
	if j.Forecast = ""; seconds >= spoken || spills || j.CanResume() {
		j.Forecast = fmt.Sprintf("Expect %s of memory, up to %s of disk in %s, and about %s on %s", size(needs.Memory+min(lent, needs.Arrays)), size(onDisk), j.dir, duration(seconds), words.Plural(j.threads, "core"))
		if j.Forecast += "."; spills {
			j.Forecast += spilling(needs)
		}
		if j.CanResume() {
			j.Forecast += " Resuming from the checkpoints there, if they are of this scan and these settings."
		}
	}
	return nil
}

// spilling returns a sentence on what arrays in files add to the time.
func spilling(needs tomo.Needs) string {
	const megabytesPerSecond = 300 // of a usual local disk, with the reads between the writes
	return fmt.Sprintf(" Not all arrays fit in memory, so up to %s go to that disk over time, which takes %s more at %d MB/s.",
		size(needs.Written), duration(float64(needs.Written)/(megabytesPerSecond*1e6)), megabytesPerSecond)
}

func (j *Job) checkDisk(need uint64) error {
	saved, _ := j.space.Saved()
	if room, known := j.space.Room(); known && need > room+saved {
		return fmt.Errorf("not enough disk: the volume needs %s in %s, and %s are free. Choose another --scratch, or add --bin or --rows", size(need), j.dir, size(room))
	}
	return nil
}

// CanResume reports that there are checkpoints.
func (j *Job) CanResume() bool {
	saved, _ := j.space.Saved()
	return saved > 0
}

// Checkpoints returns the size of those that lie in a result's folder, and the time of the last.
func Checkpoints(output string) (bytes uint64, last time.Time) {
	return scratch.New(filepath.Join(output, scratchName), "").Saved()
}

// needs are those of the fitted rows, on the job's threads.
func (j *Job) needs(members int) (tomo.Needs, error) {
	return tomo.Check(j.band.fitted.count(), j.scan.Setup().Cols, j.angles, j.scan.Numbers(), j.settings(), members)
}

// fitThreads gives up threads until what each must hold fits in memory.
func (j *Job) fitThreads(members int, have uint64, known bool) (tomo.Needs, error) {
	for j.threads = parallel.Threads(j.scan.Plan().Settings.Threads); ; j.threads -= max(1, j.threads/4) {
		needs, err := j.needs(members)
		switch {
		case err != nil || !known || needs.Memory <= have:
			return needs, err
		case j.threads == 1:
			return needs, fmt.Errorf("not enough memory: even with scratch files, views of %d × %d pixels need %s, and %s are available. Add --bin or --roi, or use a larger machine",
				j.band.fitted.count(), j.scan.Setup().Cols, size(needs.Memory), size(have))
		}
	}
}

func size(bytes uint64) string {
	const mib, gib = 1 << 20, 1 << 30
	if bytes < gib {
		return fmt.Sprintf("%d MiB", (bytes+mib-1)/mib)
	}
	return fmt.Sprintf("%.1f GiB", float64(bytes)/gib)
}

func duration(seconds float64) string {
	const minute, hour = 60, 3600
	switch {
	case seconds < 2*minute:
		return fmt.Sprintf("%.0f s", max(seconds, 1))
	case seconds < 2*hour:
		return fmt.Sprintf("%.0f min", seconds/minute)
	}
	return fmt.Sprintf("%.0f h", seconds/hour)
}
