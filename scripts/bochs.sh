# shellcheck shell=bash
# shellcheck disable=SC2154 # scripts/lib.sh sets the folders
# Runs x86-64 Linux programs on a CPU that Bochs emulates. Unlike qemu, it has AVX-512.
# Source scripts/lib.sh first.

export guest_kernel=$build/bochs/vmlinuz

# Installs Bochs, and unpacks a small Linux from Debian's package without installing it.
need_bochs() {
    need_packages bochs bochs-term bochsbios vgabios isolinux syslinux-common xorriso cpio \
        busybox-static
    [ ! -s "$guest_kernel" ] || return 0
    local folder=$build/bochs/linux
    rm -rf "$folder" && mkdir -p "$folder"
    # Old lists name a kernel that the archive has dropped.
    (cd "$folder" && { download_linux || { run_apt update && download_linux; }; }) ||
        die "could not download Debian's linux-image-cloud-amd64"
    dpkg-deb --fsys-tarfile "$folder"/*.deb | tar -x -C "$folder" --wildcards '*/vmlinuz*'
    find "$folder" -name 'vmlinuz*' -type f -exec mv {} "$guest_kernel" \;
    rm -rf "$folder"
    [ -s "$guest_kernel" ] || die "Debian's linux-image-cloud-amd64 holds no vmlinuz"
}

download_linux() {
    local package
    package=$(apt-cache depends linux-image-cloud-amd64 | grep -o 'linux-image-[0-9].*' | sed -n 1p)
    [ -n "$package" ] && quietly apt-get download "$package"
}

# write_guest_files FOLDER COMMANDS FILE... lays out the guest's root.
write_guest_files() {
    local guest=$1 commands=$2 file libraries
    shift 2
    mkdir -p "$guest"/{bin,dev,proc,tmp}
    cp /bin/busybox "$guest/bin"
    for file in "$@"; do
        cp -RL --parents "$file" "$guest"
        libraries=$(ldd "$file" 2>/dev/null | grep -o '/[^ ]* (' | tr -d '(') || continue
        xargs cp -L --parents -t "$guest" <<<"$libraries"
    done
    printf '%s\n' "$commands" >"$guest/commands"
    # The serial ports carry the console, the commands' output and their status. Lazy binding is
    # off because it saves registers with xsavec, whose sizes Bochs misreports.
    cat >"$guest/init" <<'END'
#!/bin/busybox sh
export PATH=/bin LD_BIND_NOW=1
/bin/busybox mount -t proc proc /proc
mount -t devtmpfs dev /dev
{ stty raw 115200 <&1 && sh -e /commands; } 1<>/dev/ttyS1
echo $? >/dev/ttyS2
poweroff -f
END
    chmod +x "$guest/init"
}

# write_boot_disc FOLDER turns FOLDER/root into FOLDER/boot.iso.
write_boot_disc() {
    local disc=$1/disc
    mkdir "$disc"
    (cd "$1/root" && find . | cpio --quiet -o -H newc) >"$disc/initrd"
    cp "$guest_kernel" /usr/lib/ISOLINUX/isolinux.bin /usr/lib/syslinux/modules/bios/ldlinux.c32 "$disc"
    # Linux must not use the features that Bochs gets wrong, and need not test or trace itself.
    echo "default vmlinuz initrd=initrd console=ttyS0,115200 quiet nokaslr mitigations=off" \
        "noxsaves clearcpuid=xsavec,pku,fsrm cryptomgr.notests init_on_alloc=0" \
        "initcall_blacklist=tracer_init_tracefs,trace_eval_init,load_system_certificate_list" \
        >"$disc/isolinux.cfg"
    quietly xorriso -as mkisofs -o "$1/boot.iso" -b isolinux.bin -no-emul-boot -boot-load-size 4 \
        -boot-info-table "$disc"
}

# run_in_bochs CPU_MODEL COMMANDS FILE... runs the commands with `sh -e` as that CPU, such as
# corei7_icelake_u, and passes on their output and status. The files and folders, given by absolute
# paths, stand at the same paths in the guest, with the shared libraries of those that are programs.
# Call need_bochs first. The guest is stopped after BOCHS_SECONDS of this machine's CPU time.
run_in_bochs() {
    local folder=$build/bochs/$1 status
    rm -rf "$folder"
    write_guest_files "$folder/root" "${@:2}"
    write_boot_disc "$folder"
    cat >"$folder/bochsrc" <<END
cpu: model=$1, ips=200000000, reset_on_triple_fault=0
memory: guest=1024, host=1024
clock: sync=none
romimage: file=/usr/share/bochs/BIOS-bochs-latest, options=fastboot
ata0-master: type=cdrom, path=boot.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=file, dev=console.txt
com2: enabled=1, mode=file, dev=output.txt
com3: enabled=1, mode=file, dev=status.txt
display_library: term
speaker: enabled=0
sound: driver=dummy
panic: action=fatal
log: bochs.log
END
    echo c >"$folder/continue" # Debian's Bochs starts in its debugger
    touch "$folder"/{console,output,status}.txt
    # Bochs ends with a failure even when the guest turns it off, so only the guest's word counts.
    (cd "$folder" && ulimit -t "${BOCHS_SECONDS:-900}" &&
        TERM=vt100 exec bochs -q -f bochsrc -rc continue </dev/null >screen.txt 2>&1) || true
    cat "$folder/output.txt"
    status=$(tr -dc 0-9 <"$folder/status.txt")
    [ "$status" = 0 ] || tail -n 40 "$folder/console.txt" >&2
    [ -n "$status" ] || die "the guest did not finish; see $folder/bochs.log"
    return "$status"
}
