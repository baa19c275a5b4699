package loans;

import org.springframework.boot.autoconfigure.SpringBootApplication;

/** A lending library with a web front and a database. Only its tests start it. */
@SpringBootApplication
public class Library {}
