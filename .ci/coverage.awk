# Sums an LCOV summary by module, and fails where less than `least` percent of all lines ran.
$1 == "SF" {
    module = substr($2, length(prefix) + 1)
    sub("/.*", "", module)
    if (!(module in lines)) modules[++count] = module
    lines[module] += 0
}
$1 == "LF" { lines[module] += $2; all_lines += $2 }
$1 == "LH" { run[module] += $2; all_run += $2 }

END {
    print "\nLine coverage"
    for (i = 1; i <= count; i++)
        if (lines[modules[i]])
            printf "%-10s %5.1f%% of %5d\n", modules[i], 100 * run[modules[i]] / lines[modules[i]], lines[modules[i]]
    percent = all_lines ? 100 * all_run / all_lines : 0
    printf "%-10s %5.1f%% of %5d; at least %d%% is wanted\n", "src", percent, all_lines, least
    exit percent < least
}
