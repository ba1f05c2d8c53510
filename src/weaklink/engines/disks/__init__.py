"""Which lines and points a disk meets, on the plane or on the globe, and every set that one can meet."""
