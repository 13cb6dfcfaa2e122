# What `npm start -- app` plays when there is no terminal.
set trace-commands on
break fib if n == 2
continue
backtrace
print points[1]
next
step
finish
delete
tbreak 35
continue
info locals
print blinks
