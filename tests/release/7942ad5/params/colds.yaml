# Beyond the paper: anyone can catch the other illness, also during and after COVID-19.
colds: anyone
