module scopeward.dev/launcher

go 1.25
