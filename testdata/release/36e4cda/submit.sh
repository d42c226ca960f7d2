#!/bin/sh
# Run this with sh. It submits a job array, and a final job that waits for it.
set -eu
mkdir -p @ROOT@/half/slurm

submit_array() {
sbatch --parsable --job-name=phaseret --nodes=1 --ntasks=1 --requeue --open-mode=append --output=@ROOT@/half/slurm/task-%A_%a.log --array=0-1 <<'END'
#!/bin/sh
cd @ROOT@ || exit 1
exec phaseret batch --fresnel-number=0.1 --flat=flat.npy --no-figure=true --output=half --shard="${SLURM_ARRAY_TASK_ID}/2" --threads="${SLURM_CPUS_ON_NODE:-1}" -- views
END
}

submit_final() {
sbatch --parsable --job-name=phaseret-gather --nodes=1 --ntasks=1 --requeue --open-mode=append --output=@ROOT@/half/slurm/gather-%j.log ${2:+"--clusters=$2"} "--dependency=afterany:$1" <<'END'
#!/bin/sh
cd @ROOT@ || exit 1
exec phaseret batch --fresnel-number=0.1 --flat=flat.npy --no-figure=true --output=half --gather --threads="${SLURM_CPUS_ON_NODE:-1}" -- views
END
}

array=$(submit_array)
case $array in *';'*) cluster=${array##*;} ;; *) cluster= ;; esac
final=$(submit_final "${array%%;*}" "$cluster")
echo "Submitted job array $array and final job $final"
