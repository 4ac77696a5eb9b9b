module claudeturbo

go 1.19
