// The letter alone.
#import "style.typ": paged
#import "letter.typ": letter
#show: paged
#letter
