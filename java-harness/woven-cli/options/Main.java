package options;

import org.apache.commons.cli.CommandLine;
import org.apache.commons.cli.CommandLineParser;
import org.apache.commons.cli.DefaultParser;
import org.apache.commons.cli.HelpFormatter;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;
import org.apache.commons.cli.ParseException;

/** Parses its arguments, or else explains them. */
public class Main {
    public static void main(String[] args) {
        Options options = new Options();
        options.addOption("v", "verbose", false, "say more");
        options.addOption(Option.builder("n").longOpt("count").hasArg().type(Number.class).required().build());
        CommandLineParser parser = new DefaultParser();
        try {
            CommandLine line = parser.parse(options, args);
            System.out.println(line.getParsedOptionValue("n") + " " + line.hasOption("v") + " " + line.getArgList());
        } catch (ParseException refused) {
            System.out.println(refused.getMessage());
            new HelpFormatter().printHelp("options", options, true);
        }
    }
}
