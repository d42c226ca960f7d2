package options

import (
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/data"
)

var channels = []data.Channel{data.Red, data.Green, data.Blue}

// AddChannelFlag declares --channel.
func AddChannelFlag(flags *pflag.FlagSet, channel *data.Channel) {
	flags.Var(Choice(channel, channels), "channel", "`colour` to read of colour images: red, green or blue")
}
