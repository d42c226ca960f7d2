package options

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options/help"
)

const (
	configFlag    = "config"
	hologramsKey  = "holograms"
	labelKey      = "label" // free text, in which a wrong code page would pass unnoticed
	versionKey    = "format_version"
	maxConfigSize = 16 << 20
)

var (
	listKeys = []string{
		hologramsKey, "flat", "flat_after", "dark", "fresnel_number", "fresnel_number_y", "pixel_size", "distance", "source_distance",
	}
	// commandLineOnly names flags that a file must not set behind the user's back.
	commandLineOnly = []string{configFlag, "force", "help"}
	// rivals maps a key to the flags that say the same thing in another way.
	rivals = map[string][]string{
		"fresnel_number":  {"energy", "wavelength", "distance", "source-distance"},
		"energy":          {"fresnel-number", "wavelength"},
		"wavelength":      {"fresnel-number", "energy"},
		"distance":        {"fresnel-number"},
		"source_distance": {"fresnel-number", "parallel-beam"},
		"parallel_beam":   {"source-distance"},
		"delta_beta":      {"beta-delta", "absorption", "material"},
		"beta_delta":      {"delta-beta", "absorption", "material"},
		"absorption":      {"delta-beta", "beta-delta", "material"},
		"material":        {"delta-beta", "beta-delta", "absorption"},
		"angle_unit":      {anglesKey},
		"photons":         {"gain"},
	}
)

// AddConfigFlag defines --config, which ApplyConfig reads.
func AddConfigFlag(flags *pflag.FlagSet) {
	help.Input.Add(flags, func(flags *pflag.FlagSet) {
		flags.String(configFlag, "", "TOML `file` of options, such as a result's settings.toml; flags override it")
	})
}

// ApplyConfig completes o from the file that --config names, if any. flags is
// the parsed command line, and wins over the file, as do o.Holograms.
func (o *Options) ApplyConfig(flags *pflag.FlagSet) error {
	defer o.nameDatasets()
	if !flags.Changed(configFlag) {
		return nil
	}
	path := flags.Lookup(configFlag).Value.String()
	file, err := readConfig(path)
	if err == nil {
		file.lists = listKeys
		err = file.apply(o, flags)
	}
	return inFile(cmp.Or(path, "--config"), err)
}

// ApplyFile sets the flags in known from a TOML file, which is read as that of
// --config is. Flags that were given on the command line keep their values.
// lists names the keys that may have several values.
func ApplyFile(path string, known, given *pflag.FlagSet, lists []string) error {
	file, err := readConfig(path)
	if err == nil {
		file.lists = lists
		err = file.setAll(known, func(key string) bool { return given.Changed(flagName(key)) })
	}
	return inFile(path, err)
}

// inFile names the file of an error, once.
func inFile(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// configFile is a settings file whose values have yet to be parsed as flags are.
type configFile struct {
	path     string
	codePage bool
	values   map[string]any
	// lists names the keys that may have several values.
	lists []string
}

// readBounded stops one byte beyond maxConfigSize, so the caller can tell a file that is too long.
func readBounded(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, maxConfigSize+1))
}

func readConfig(path string) (configFile, error) {
	raw, err := readBounded(path)
	if err != nil {
		return configFile{}, err
	}
	if len(raw) > maxConfigSize {
		return configFile{}, fmt.Errorf("is larger than %d MiB, so it is no settings file", maxConfigSize>>20)
	}
	text, codePage, err := decodeText(raw)
	if err != nil {
		return configFile{}, err
	}
	c := configFile{path: path, codePage: codePage}
	if err := toml.Unmarshal([]byte(text), &c.values); err != nil {
		return configFile{}, syntaxError(text, err)
	}
	if version, stated := c.values[versionKey]; stated && fmt.Sprint(version) != strconv.Itoa(formatVersion) {
		return configFile{}, versionError(fmt.Sprint(version))
	}
	delete(c.values, versionKey)
	return c, nil
}

// keys returns a flag for each key of an option, also those that a command lacks.
func (o *Options) keys() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Var(paths(&o.Holograms), hologramsKey, "")
	o.AddFlags(flags)
	o.AddShiftsFlag(flags)
	o.AddMassScalingFlag(flags)
	o.AddLayoutFlags(flags)
	return flags
}

func (c configFile) apply(o *Options, given *pflag.FlagSet) error {
	named, known := len(o.Holograms) > 0, o.keys()
	known.AddFlagSet(given)
	if given.Lookup(anglesKey) == nil { // One view of a scan has no use for them.
		delete(c.values, anglesKey)
		delete(c.values, keyName(angleUnitFlag))
	}
	err := c.setAll(known, func(key string) bool { return key == hologramsKey && named || c.overridden(key, given) })
	if err == nil && given.Lookup(stackOrderFlag) == nil && cmp.Or(o.StackOrder, source.ViewsFirst) != source.ViewsFirst {
		return errors.New("only batch and volume read stack_order: solve one view with batch --views, or remove the key and name that view's own file")
	}
	return err
}

func (c configFile) setAll(known *pflag.FlagSet, overridden func(key string) bool) error {
	for _, key := range slices.Sorted(maps.Keys(c.values)) {
		flag, err := c.lookUp(key, known)
		if err != nil {
			return err
		}
		if overridden(key) {
			continue
		}
		if err := c.set(key, flag.Value); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}

func (c configFile) lookUp(key string, known *pflag.FlagSet) (*pflag.Flag, error) {
	if _, table := c.values[key].(map[string]any); table {
		return nil, fmt.Errorf("[%s] starts a table, but all keys stand at the top level: remove that heading", key)
	}
	if slices.Contains(commandLineOnly, key) {
		return nil, fmt.Errorf("%q is not a key: give --%s on the command line", key, key)
	}
	if flag := known.Lookup(flagName(key)); flag != nil && !strings.Contains(key, "-") {
		return flag, nil
	}
	keys := []string{versionKey}
	known.VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(commandLineOnly, flag.Name) {
			keys = append(keys, strings.ReplaceAll(flag.Name, "-", "_"))
		}
	})
	if guess, found := nearest(key, keys); found {
		return nil, fmt.Errorf("unknown key %q: did you mean %q?", key, guess)
	}
	return nil, fmt.Errorf("unknown key %q: the keys are %s", key, Join(keys, ", "))
}

func flagName(key string) string { return strings.ReplaceAll(key, "_", "-") }

func (c configFile) overridden(key string, given *pflag.FlagSet) bool {
	if given.Changed(flagName(key)) {
		return true
	}
	if key == "sign" {
		return c.signIsOfAnotherMaterial(given)
	}
	if key == "pixel_size" {
		// It is the detector's in a cone beam, and the sample's beside a Fresnel number.
		return c.values["source_distance"] != nil && given.Changed("fresnel-number") ||
			c.values["fresnel_number"] != nil && given.Changed("source-distance")
	}
	return slices.ContainsFunc(rivals[key], func(rival string) bool {
		return given.Changed(rival) && given.Lookup(rival).Value.String() != "false"
	})
}

// signIsOfAnotherMaterial reports that the file's sign is merely the default for
// its δ/β, and that the command line gives a δ/β of the other sign.
func (c configFile) signIsOfAnotherMaterial(given *pflag.FlagSet) bool {
	was, now, replaced := holo.Positive, holo.Positive, false
	for _, key := range []string{"delta_beta", "beta_delta"} {
		if strings.HasPrefix(fmt.Sprint(c.values[key]), "-") {
			was = holo.Negative
		}
		if name := flagName(key); given.Changed(name) {
			replaced = true
			if strings.HasPrefix(given.Lookup(name).Value.String(), "-") {
				now = holo.Negative
			}
		}
	}
	return replaced && was != now && c.values["sign"] == string(was)
}

func (c configFile) set(key string, target pflag.Value) error {
	items, isList := c.values[key].([]any)
	if !isList {
		items = []any{c.values[key]}
	}
	if len(items) != 1 && !slices.Contains(c.lists, key) {
		return fmt.Errorf("takes one value, as --%s does, not a list", flagName(key))
	}
	for _, item := range items {
		text, err := c.flagText(key, item)
		if err != nil {
			return err
		}
		if err := target.Set(text); err != nil {
			return plainError(text, target, err)
		}
	}
	return nil
}

// flagText spells a value as it would stand on the command line.
func (c configFile) flagText(key string, value any) (string, error) {
	text, isText := value.(string)
	switch {
	case key == labelKey && c.codePage && strings.ContainsFunc(text, isForeign):
		return "", fmt.Errorf("the file is not UTF-8, so the letters of %q are uncertain: save it as UTF-8", text)
	case !slices.Contains(pathKeys, key) && !namesAngleFile(key, text):
		return fmt.Sprint(value), nil
	case !isText:
		return "", fmt.Errorf("%v is not a path between quotes", value)
	default:
		return c.locate(text)
	}
}

// plainError rewords what pflag's own types take from strconv.
func plainError(text string, target pflag.Value, err error) error {
	switch target.Type() {
	case "bool":
		return fmt.Errorf("%q is neither true nor false", text)
	case "int":
		return fmt.Errorf("%q is not a whole number", text)
	default:
		return err
	}
}
