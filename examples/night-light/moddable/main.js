import "globals";
import "night-light";
