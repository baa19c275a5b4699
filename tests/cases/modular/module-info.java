/** Opens and exports nothing, so the probes must work without access to it. */
module sealed.app {
    requires java.logging;
}
